// What every page has: the theme switch, a copy for offline use, and fetching ahead.
(() => {
  const html = document.documentElement;
  const root = new URL(html.dataset.root, location.href);
  const hecore = (window.hecore ??= {});
  hecore.address = (path) => new URL(path, root).href;

  const button = document.querySelector(".he-theme");
  function showTheme(theme) {
    html.dataset.theme = theme;
    button.setAttribute("aria-pressed", theme === "dark");
    document.body.classList.toggle("dark", theme === "dark");
    // The one setting of the theme that marimo watches while it runs.
    document.body.dataset.vscodeThemeKind = `vscode-${theme}`;
  }
  showTheme(html.dataset.theme);
  button.hidden = false;
  button.addEventListener("click", () => {
    showTheme(html.dataset.theme === "dark" ? "light" : "dark");
    try {
      localStorage.setItem("hecore-theme", html.dataset.theme);
    } catch {
      // The choice then lasts for this page only.
    }
  });
  let themeOnScreen;
  addEventListener("beforeprint", () => {
    themeOnScreen = html.dataset.theme;
    showTheme("light");
  });
  addEventListener("afterprint", () => showTheme(themeOnScreen));

  // What scrolls sideways must be within reach of the keyboard, and an editor must have a name.
  // marimo tells a screen reader that its button for files is decoration.
  // Controls that stay in view need their height.
  function mend(within) {
    for (const box of within.querySelectorAll("*")) {
      if (box.shadowRoot) mend(box.shadowRoot);
      if (box.matches(".cm-content:not([aria-label])")) box.ariaLabel = "Python code. To leave, press Escape and then Tab.";
      // An editor's script comes later than its cell.
      if (box.matches("marimo-code-editor") && box.shadowRoot && !box.shadowRoot.querySelector(".cm-content")) {
        arrivals.observe(box.shadowRoot, { childList: true, subtree: true });
      }
      if (box.matches("marimo-file") && box.shadowRoot) {
        box.shadowRoot.querySelector("[role=presentation][tabindex]")?.setAttribute("role", "button");
        box.shadowRoot.querySelector("input[type=file]")?.toggleAttribute("hidden", true);
      }
      const scrolls =
        box.matches("pre, table, div, .he-math-block, .katex-display") &&
        box.scrollWidth > box.clientWidth + 1 &&
        /auto|scroll/.test(getComputedStyle(box).overflowX);
      if (scrolls) (box.querySelector(":scope > .cm-content") ?? box).tabIndex = 0;
      else if (box.matches(".hecore-table > div")) box.removeAttribute("tabindex");
      if (box.matches(".he-side > :first-child")) box.style.setProperty("--he-height", `${box.offsetHeight}px`);
    }
  }
  const arrivals = new MutationObserver(() => {
    arrivals.disconnect();
    hecore.mendSoon();
  });
  let mending;
  hecore.mendSoon = () => {
    clearTimeout(mending);
    if (html.dataset.mode !== "edit") mending = setTimeout(mend, 500, document);
  };
  addEventListener("resize", hecore.mendSoon);
  if (html.dataset.lesson) hecore.mendSoon();
  else mend(document);

  const named = () =>
    [...document.querySelectorAll("link[href], script[src], img, source")].map(
      (tag) => new URL(tag.href || tag.src || tag.srcset, location.href).href,
    );
  const atFirst = named(); // A lesson's still pictures leave the page when it goes live.
  const fetched = new Set();
  new PerformanceObserver((list) => {
    for (const entry of list.getEntries()) fetched.add(entry.name);
  }).observe({ type: "resource", buffered: true });

  /** Have the service worker keep this page, all it has loaded, and `more`. */
  hecore.keepOffline = async (more = []) => {
    if (!("static" in html.dataset)) return;
    try {
      await navigator.serviceWorker.register(hecore.address("offline.js"));
      const { active } = await navigator.serviceWorker.ready;
      const files = [...new Set([...atFirst, ...named(), ...fetched, ...more.map(hecore.address)])];
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = ({ data }) => (html.dataset.offline = data);
      active.postMessage({ page: location.href, files }, [port2]);
    } catch {
      html.dataset.offline = "unavailable"; // Plain HTTP, a private window, or blocked storage.
    }
  };

  if (!html.dataset.lesson) {
    addEventListener("load", async () => {
      await hecore.keepOffline();
      if (navigator.connection?.saveData) return;
      // Python is then at hand when the reader has chosen a lesson.
      const ahead = JSON.parse(document.getElementById("he-ahead")?.textContent ?? "[]");
      const fetchRest = async () => {
        while (ahead.length) {
          await (await fetch(hecore.address(ahead.shift()), { priority: "low" })).blob();
        }
      };
      await Promise.allSettled([fetchRest(), fetchRest(), fetchRest()]);
    });
  }
})();
