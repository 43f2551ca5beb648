// marimo's worker, made to report a failure that Pyodide only logs before it waits for ever.
import "MARIMO_WORKER";

const instantiate = WebAssembly.instantiateStreaming;
WebAssembly.instantiateStreaming = (...parameters) =>
  instantiate(...parameters).catch((error) => {
    reportError(error);
    throw error;
  });
