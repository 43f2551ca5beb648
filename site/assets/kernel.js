// Starts a lesson's Python, follows its messages, and says on <html> how it is doing:
// data-kernel is "starting", "ready" or "failed", and data-busy is there while cells run.
(() => {
  const html = document.documentElement;
  if (!html.dataset.lesson) return;
  const hecore = window.hecore;
  const start = JSON.parse(document.getElementById("he-start").textContent);
  const status = document.getElementById("he-status");
  const live = document.getElementById("root");
  const SILENCE_MS = 180_000;

  /** The message of each cell that is in error, by cell id. */
  hecore.errors = {};
  /** How many times the notebook has finished running. */
  hecore.runs = 0;
  /** Functions that may rewrite a cell's HTML output: (markup, cell id) => markup. */
  hecore.rewriters = [];
  /** Rows that Python has sent once for all the charts that name them. */
  hecore.chartData = new Map();

  let silence;
  function say(text) {
    if (html.dataset.kernel !== "starting") return;
    status.textContent = text;
    clearTimeout(silence);
    silence = setTimeout(
      () => fail("It is taking too long. Close other tabs, or wait: it may yet start."),
      SILENCE_MS,
    );
  }

  function fail(advice, cause) {
    if (cause) console.error(cause);
    if (html.dataset.kernel !== "starting") return;
    html.dataset.kernel = "failed";
    showProblem(`Python could not start, so you can read this lesson but not run it. ${advice}`);
  }

  function showProblem(text) {
    const again = Object.assign(document.createElement("button"), { textContent: "Try again" });
    again.addEventListener("click", () => location.reload());
    status.replaceChildren(`${text} `, again);
    status.dataset.problem = "";
  }

  const NO_DOWNLOAD = "Part of it did not load. Check your connection, and update your browser if it is old.";

  let finishing = false;
  async function becomeReady() {
    if (finishing) return;
    finishing = true;
    clearTimeout(silence);
    const [problem] = Object.values(hecore.errors);
    // An error in edited code is the learner's to see; on a run page the still copy is better.
    if (problem && html.dataset.mode === "run") {
      return fail(`A cell failed (${problem}). If it happens again, tell your lecturer.`);
    }
    await hecore.goLive();
    html.dataset.kernel = "ready";
    delete status.dataset.problem;
    status.textContent = "Python is ready.";
    document.dispatchEvent(new CustomEvent("hecore:ready"));
    if (start.worker) {
      hecore.keepOffline([start.launcher, start.worker, ...start.python, ...start.spare]);
    }
  }

  const running = new Set();
  let asked = false;
  let cells = 0;
  const seen = new Set();
  const showBusy = () => html.toggleAttribute("data-busy", asked || running.size > 0);

  const troubled = new Set();
  /** Whether a run page would look the same without this message, which marimo renders even so. */
  function unseen({ op, data }) {
    if (op !== "cell-op") return op === "execution";
    // marimo hides a cell that has stopped until it hears that it is running again.
    if (data.output?.channel === "marimo-error") troubled.add(data.cell_id);
    return !data.output && !troubled.has(data.cell_id);
  }

  /** Follow one message from Python. Returns the message that marimo should get, if any. */
  function follow(text) {
    const message = JSON.parse(text);
    const { op, data } = message;
    if (op === "kernel-ready") {
      cells = data.cell_ids.length;
      live.style.display = "";
      say("Loading the model. You can read on; the controls will wake when it is ready.");
      // The editor shows at once, so that code which never ends can still be corrected.
      if (html.dataset.mode === "edit") hecore.goLive();
      if (data.resumed) becomeReady();
    } else if (op === "completed-run") {
      asked = false;
      hecore.runs += 1;
      hecore.mendSoon();
      becomeReady();
    } else if (op === "cell-op") {
      const { cell_id: cell, output } = data;
      if (data.status === "queued" || data.status === "running") running.add(cell);
      else if (data.status) running.delete(cell);
      if (data.status === "running" && !seen.has(cell)) {
        seen.add(cell);
        say(`Running the lesson: ${Math.min(99, Math.round((100 * seen.size) / cells))}%`);
      }
      if (output) delete hecore.errors[cell];
      if (output?.channel === "marimo-error") {
        const error = output.data.find(
          (each) => !each.raising_cell && !/^(ancestor-|interruption)/.test(each.type),
        );
        if (error) hecore.errors[cell] = `${error.exception_type ?? error.type}: ${error.msg ?? ""}`;
      } else if (/^text\/(html|markdown)$/.test(output?.mimetype)) {
        const before = output.data;
        for (const rewrite of hecore.rewriters) output.data = rewrite(output.data, cell);
        if (output.data !== before) text = JSON.stringify(message);
      }
    }
    showBusy();
    return start.worker && html.dataset.mode === "run" && unseen(message) ? null : text;
  }

  /** Start Python now, while marimo's scripts load, and hand it over when marimo asks for it. */
  function startWorker() {
    const address = hecore.address(start.worker);
    const launcher = hecore.address(start.launcher);
    const { pyodideIndexUrl, pyodideLockfileUrl, pypiIndexUrl } =
      document.querySelector("marimo-wasm").dataset;
    const whole = (path) => path && new URL(path, location.href).href;

    function watch(worker) {
      worker.addEventListener("error", (event) => fail(NO_DOWNLOAD, event.message));
      worker.addEventListener("message", (event) => {
        const { data, chartData } = event.data;
        if (chartData) hecore.chartData.set(chartData[0], JSON.parse(chartData[1]).values);
        if (data?.id === "initializedError") fail(NO_DOWNLOAD, data.payload.error);
        if (data?.id !== "kernelMessage") return;
        data.payload.message = follow(data.payload.message);
        if (!data.payload.message) event.stopImmediatePropagation();
      });
      const post = worker.postMessage.bind(worker);
      worker.postMessage = (message, ...rest) => {
        const request = message.data?.params?.payload?.type;
        asked ||= request === "update-ui-element" || request === "execute-cells";
        showBusy();
        post(message, ...rest);
      };
      return worker;
    }

    let early = watch(new Worker(launcher, { type: "module", name: "marimo" }));
    const first = early;
    const missed = [];
    const hold = ({ data }) => missed.push(data);
    early.addEventListener("message", hold);
    const payload = {
      version: window.__MARIMO_MOUNT_CONFIG__.version,
      pyodideIndexUrl: whole(pyodideIndexUrl),
      pyodideLockfileUrl: whole(pyodideLockfileUrl),
      pypiIndexUrl: whole(pypiIndexUrl),
    };
    early.postMessage({
      "[transport-id]": "marimo-transport",
      data: { type: "message", id: "bootstrap", payload },
    });
    if (html.dataset.mode === "run") {
      live.style.display = "none"; // marimo's spinner would be painted unseen, frame after frame.
      fetch("rendered.json", { priority: "low" })
        .then(async (file) => first.postMessage({ rendered: JSON.stringify(await file.json()) }))
        .catch(() => {}); // Python then renders its own Markdown.
    }
    window.Worker = new Proxy(Worker, {
      construct(Native, [url, options]) {
        if (String(url) !== address) return new Native(url, options);
        const worker = early ?? watch(new Native(launcher, options));
        early = null;
        worker.removeEventListener("message", hold);
        queueMicrotask(() => {
          for (const data of missed.splice(0)) {
            worker.dispatchEvent(new MessageEvent("message", { data }));
          }
        });
        return worker;
      },
    });
  }

  /** On the local server Python is at the other end of a socket. */
  function watchSocket() {
    window.WebSocket = new Proxy(WebSocket, {
      construct(Native, parameters) {
        const socket = new Native(...parameters);
        if (!new URL(socket.url).pathname.endsWith("/ws")) return socket;
        socket.addEventListener("message", (event) => {
          Object.defineProperty(event, "data", { value: follow(event.data) });
        });
        socket.addEventListener("open", () => {
          if (html.dataset.kernel === "ready") delete status.dataset.problem;
        });
        socket.addEventListener("close", () => {
          const advice = "Check that hecore serve is still running.";
          if (html.dataset.kernel === "ready") showProblem(`Python has stopped. ${advice}`);
          else fail(advice);
        });
        return socket;
      },
    });
  }

  function loadMarimo() {
    // marimo would swap the site's icon for its own, at an address that the site lacks.
    const icon = document.querySelector("link[rel=icon]");
    Object.defineProperty(icon, "href", { get: () => icon.getAttribute("href"), set() {} });
    const add = (tag, properties) =>
      document.head.append(Object.assign(document.createElement(tag), properties));
    const onerror = () => fail(NO_DOWNLOAD);
    add("script", { type: "module", src: hecore.address(start.entry), onerror });
    // Python takes longer to start, so its files must not queue behind these.
    for (const path of [...start.modules, ...start.later]) {
      add("link", { rel: "modulepreload", fetchPriority: "low", href: hecore.address(path), onerror });
    }
  }

  say(status.textContent);
  if (location.protocol === "file:") {
    return fail("The page was opened as a file. Open it through a web server instead.");
  }
  if (start.worker && !(window.WebAssembly && window.Worker)) {
    return fail("This browser has WebAssembly turned off. Try Chrome, Edge, Firefox or Safari.");
  }
  try {
    if (start.worker) startWorker();
    else watchSocket();
  } catch (error) {
    return fail("This browser would not run it. Try Chrome, Edge, Firefox or Safari.", error);
  }
  // After the other scripts have run, and after the still copy's first chart has had its turn.
  document.addEventListener("DOMContentLoaded", async () => {
    const chart = document.querySelector("#he-still img[loading=eager]");
    const patience = new Promise((resolve) => setTimeout(resolve, 1000));
    await Promise.race([chart?.decode().catch(() => {}), patience]);
    setTimeout(loadMarimo);
  });
})();
