// Links each glossary term where a lesson first uses it, and shows its definition in place.
(() => {
  const html = document.documentElement;
  const hecore = window.hecore;
  if (html.dataset.mode !== "run" || !hecore.terms.length) return;

  const byName = new Map();
  for (const term of hecore.terms) {
    for (const name of term.names) if (name.trim()) byName.set(name.toLowerCase(), { term, name });
  }
  const names = [...byName.keys()]
    .sort((a, b) => b.length - a.length)
    .map((name) => name.replace(/[.*+?^${}()|[\]\\]/g, "\\$&").replace(/ /g, "\\s+"));
  const pattern = new RegExp(`(^|[^\\p{L}\\p{N}-])(${names.join("|")})(s?)(?![\\p{L}\\p{N}-])`, "giu");
  const NOT_PROSE =
    "a, code, pre, h1, h2, h3, h4, table, summary, label, math, marimo-tex, marimo-ui-element, " +
    "marimo-accordion, marimo-tabs, details, [class*=he-still-]";
  /** The cell that first uses each term. The still copy, read in order, settles most of them. */
  const firstCell = new Map();

  function link(fragment, cell) {
    const linked = new Set();
    const walker = document.createTreeWalker(fragment, NodeFilter.SHOW_TEXT);
    while (walker.nextNode()) {
      const node = walker.currentNode;
      if (!node.parentElement?.closest(".markdown") || node.parentElement.closest(NOT_PROSE)) continue;
      for (const match of node.data.matchAll(pattern)) {
        const [, before, words, plural] = match;
        const { term, name } = byName.get(words.toLowerCase().replace(/\s+/g, " ")) ?? {};
        // An abbreviation must match in its capitals: "REST" is not "rest".
        if (!term || (name === name.toUpperCase() && words !== name)) continue;
        if (linked.has(term) || (firstCell.get(term) ?? cell) !== cell) continue;
        linked.add(term);
        firstCell.set(term, cell);
        const text = node.splitText(match.index + before.length);
        text.splitText(words.length + plural.length);
        const anchor = document.createElement("a");
        anchor.className = "he-term";
        anchor.href = hecore.address(`glossary/#${term.anchor}`);
        text.replaceWith(anchor);
        anchor.append(text);
        break; // The walk goes on through the rest of this text.
      }
    }
    return linked.size > 0;
  }

  for (const cell of document.querySelectorAll("#he-still [data-cell]")) link(cell, cell.dataset.cell);
  const settled = firstCell.size ? new Set(firstCell.values()) : null;

  // marimo owns the live page's nodes, so links go into an output before marimo draws it.
  hecore.rewriters.push((markup, cell) => {
    if (settled?.has(cell) === false || !markup.includes("markdown")) return markup;
    const template = document.createElement("template");
    template.innerHTML = markup;
    return link(template.content, cell) ? template.innerHTML : markup;
  });

  let note;
  function close() {
    note?.remove();
    note = null;
  }
  document.addEventListener(
    "click",
    (event) => {
      const anchor = event.target.closest?.("a.he-term");
      if (note?.contains(event.target)) return;
      close();
      if (!anchor || event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      const term = hecore.terms.find((each) => decodeURI(anchor.hash) === `#${each.anchor}`);
      const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
      note = make("div", { className: "he-definition", role: "dialog", tabIndex: -1 });
      note.setAttribute("aria-label", term.names[0]);
      note.append(
        make("strong", { textContent: term.names[0] }),
        make("p", { textContent: term.definition }),
        make("a", { textContent: "Open the glossary", href: anchor.href }),
      );
      note.addEventListener("keydown", (key) => {
        const leaving = key.key === "Tab" && key.shiftKey === (key.target === note);
        if (key.key !== "Escape" && !leaving) return;
        key.preventDefault();
        close();
        anchor.focus();
      });
      document.body.append(note);
      const { left, bottom } = anchor.getBoundingClientRect();
      note.style.left = `${Math.max(8, Math.min(left, html.clientWidth - note.offsetWidth - 8))}px`;
      note.style.top = `${scrollY + bottom + 6}px`;
      note.focus();
    },
    true,
  );
})();
