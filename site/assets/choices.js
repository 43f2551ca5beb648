// Makes the tick boxes of a single choice a group of radio buttons, to a screen reader and to the
// keyboard. marimo's own radio buttons cannot show mathematics or code.
(() => {
  if (!document.documentElement.dataset.lesson) return;
  const root = document.getElementById("root");
  const GROUP = '[data-he-choose="one"]';
  const STEPS = { ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1 };
  const control = (box) => box.shadowRoot?.querySelector("button[aria-checked]");
  const boxes = (group) => [...group.querySelectorAll("marimo-checkbox")].filter(control);
  const chosen = (box) => control(box).getAttribute("aria-checked") === "true";

  function describe(group) {
    if (!group) return;
    const all = boxes(group);
    const exercise = group.closest("[data-he-exercise]");
    const question = exercise.querySelector(".he-question");
    question.id = `he-question-${exercise.dataset.heExercise}`;
    group.setAttribute("role", "radiogroup");
    group.setAttribute("aria-labelledby", question.id);
    const stop = all.find(chosen) ?? all[0];
    for (const box of all) {
      control(box).setAttribute("role", "radio");
      control(box).tabIndex = box === stop ? 0 : -1;
    }
  }

  /** An option that is all mathematics has no text to be named by, so it takes its source. */
  function name(box) {
    const label = box.shadowRoot.querySelector("label");
    const formulas = [...(label?.querySelectorAll("marimo-tex") ?? [])];
    const source = formulas.map((formula) => formula.textContent).join("");
    const bare = (text) => text.replace(/\s/g, "");
    const words = source.replace(/\|\|[()[\]]/g, "").replace(/\\(?:mathrm|text)\{([^}]*)\}/g, "$1");
    const only = source && bare(source) === bare(label.textContent);
    if (control(box)) control(box).ariaLabel = only ? words.replaceAll("\\", " ").trim() : null;
  }

  const watched = new WeakSet();
  function watch(box) {
    watched.add(box);
    const changes = { subtree: true, childList: true, attributeFilter: ["aria-checked"] };
    const update = () => {
      name(box);
      describe(box.closest(GROUP));
    };
    new MutationObserver(update).observe(box.shadowRoot, changes);
    update();
  }
  new MutationObserver(() => {
    for (const box of root.querySelectorAll("[data-he-choose] marimo-checkbox")) {
      if (box.shadowRoot && !watched.has(box)) watch(box);
    }
  }).observe(root, { childList: true, subtree: true });

  /** Handle an event on an option's own button, before marimo does. */
  function on(type, handle) {
    const listener = (event) => {
      const group = event.target.closest(GROUP);
      if (group && event.composedPath().includes(control(event.target))) handle(event, boxes(group));
    };
    root.addEventListener(type, listener, true);
  }

  on("click", (event, all) => {
    if (chosen(event.target)) return event.stopPropagation();
    // Python clears the others too, but a quick second key must not find two of them chosen.
    for (const element of all.filter(chosen)) {
      element.dispatchEvent(new CustomEvent("marimo-value-update", { detail: { value: false, element } }));
    }
  });

  on("keydown", (event, all) => {
    if (!(event.key in STEPS) || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    event.stopPropagation();
    const next = control(all.at((all.indexOf(event.target) + STEPS[event.key]) % all.length));
    next.focus();
    next.click();
  });
})();
