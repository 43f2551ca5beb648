// marimo's worker, made to report a failure that Pyodide only logs before it waits for ever.
import "MARIMO_WORKER";

const instantiate = WebAssembly.instantiateStreaming;
WebAssembly.instantiateStreaming = (...parameters) =>
  instantiate(...parameters).catch((error) => {
    reportError(error);
    throw error;
  });

self.sendChartData = (number, text) => postMessage({ chartData: [`sent-${number}`, text] });

// The page sends the HTML that the build has already rendered, for run_page to use.
addEventListener("message", ({ data }) => {
  if (data.rendered) self.rendered = data.rendered;
});
