// Draws one table of the model as cells that behave like a spreadsheet's.
import { CHOICES, REFERS, SETTINGS, SHEETS } from "./sheets.js";

export function make(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) made[name] = value;
    else made.setAttribute(name, value);
  }
  made.append(...children);
  return made;
}
export const button = (text, onclick, more = {}) => make("button", { type: "button", onclick, ...more }, text);
export const address = (table, row, column) => `${table}/${row ?? ""}/${column}`;
export const label = (table, column) =>
  (table === "settings" ? SETTINGS[column] : SHEETS[table].columns[column])?.[0];

/** Show a cell's text. A text area grows with the hidden copy of its text beside it. */
export function show(field, text) {
  field.value = text;
  field.parentNode.dataset.text = field.localName === "textarea" ? text : "";
}

function options(editor, table, column, hint, text) {
  const names = editor.cells[REFERS[column]]?.map((row) => row.name.trim()).filter(Boolean);
  if (!names && !CHOICES[column]) return null;
  const all = new Map(names ? [["", hint ?? ""], ...names.map((n) => [n, n])] : Object.entries(CHOICES[column]));
  if (!all.has(text)) all.set(text, text);
  return [...all].map(([value, words]) => make("option", { value }, words));
}

function cell(editor, table, row, column, hint) {
  const text = editor.text(table, row, column);
  const place = address(table, row, column);
  const choices = options(editor, table, column, hint, text);
  const field = choices
    ? make("select", {}, ...choices)
    : make("textarea", { rows: 1, placeholder: hint ?? "", spellcheck: false, autocapitalize: "off", autocorrect: "off" });
  const name = label(table, column);
  field.setAttribute("aria-label", row === null ? name : `${name}, ${SHEETS[table].row} ${row + 1}`);
  field.setAttribute("aria-describedby", place);
  field.dataset.cell = place;
  const box = make("div", { class: `box ${column}` }, field);
  show(field, text);

  const commit = () => editor.set(table, row, column, field.value);
  const neighbour = (step) => editor.field(table, row === null ? null : row + step, column);
  field.onchange = commit;
  field.unentered = () => field.value !== editor.text(table, row, column);
  field.oninput = () => choices || (box.dataset.text = field.value);
  field.onkeydown = (event) => {
    // marimo's editor has shortcuts of its own.
    event.stopPropagation();
    if (event.isComposing || choices) return;
    if (event.key === "Escape") show(field, editor.text(table, row, column));
    if (column === "rows" || column === "description") return;
    const step = {
      Enter: event.shiftKey ? -1 : 1,
      ArrowDown: field.selectionEnd === field.value.length && 1,
      ArrowUp: field.selectionStart === 0 && -1,
    }[event.key];
    if (!step) return;
    event.preventDefault();
    commit();
    neighbour(step)?.focus();
    neighbour(step)?.select();
  };
  field.onpaste = (event) => {
    if (column === "rows" || column === "description") return;
    const pasted = event.clipboardData.getData("text/plain");
    const block = pasted.replace(/\r?\n$/, "").split(/\r?\n/).map((line) => line.split("\t"));
    // A spreadsheet ends even a single copied cell with a line break.
    if (row === null || !/[\t\n]/.test(pasted)) return;
    event.preventDefault();
    editor.paste(table, row, column, block);
  };
  return [box, make("small", { id: place })];
}

export function grid(editor, table) {
  if (table === "settings") {
    const fields = Object.entries(SETTINGS).map(([name, [title, hint]]) =>
      make("div", { class: `setting ${name}` }, make("span", {}, title), ...cell(editor, table, null, name, hint)),
    );
    return make("div", { class: "settings" }, ...fields);
  }
  const { columns, row: noun } = SHEETS[table];
  const entries = Object.entries(columns);
  const widths = `--widths: 1.9rem ${entries.map(([, [, width]]) => `minmax(0, ${width}fr)`).join(" ")} 2rem`;
  const heading = (text, more) => make("div", { role: "columnheader", ...more }, text);
  const head = make(
    "div",
    { role: "row", class: "head" },
    heading("#"),
    ...entries.map(([, [title]]) => heading(title)),
    heading(make("span", { class: "unseen" }, "Remove")),
  );
  const rows = editor.cells[table].map((_, row) =>
    make(
      "div",
      { role: "row" },
      make("div", { role: "rowheader" }, String(row + 1)),
      ...entries.map(([column, [title, , hint]]) =>
        make("div", { role: "cell", "data-title": title, class: column }, ...cell(editor, table, row, column, hint)),
      ),
      make(
        "div",
        { role: "cell", class: "remove" },
        button("×", () => editor.remove(table, row), { "aria-label": `Remove ${noun} ${row + 1}` }),
      ),
      make("div", { role: "cell", class: "faults", id: address(table, row, ""), hidden: "" }),
    ),
  );
  return make("div", { role: "table", "aria-label": SHEETS[table].title, style: widths }, head, ...rows);
}
