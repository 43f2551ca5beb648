// The editor's dealings with files: starting points, opening, saving, exports and life tables.
import { button, make } from "./grid.js";

const MOST_BYTES = 3e6;
const KINDS = {
  model: [".toml", "application/toml"],
  workbook: [".xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"],
  notebook: [".py", "text/x-python"],
  report: [".html", "text/html"],
};
const keep = () => window.hecore.keep;

export async function download(editor, kind) {
  editor.say("Preparing the file…");
  const { content } = await editor.ask({ ask: "export", kind });
  const [ending, type] = KINDS[kind];
  const words = editor.cells.settings.title.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ["model"];
  const name = words.join("_").slice(0, 60) + ending;
  keep().saveFile(name, Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0)), type);
  editor.say(`Downloaded ${name}.`);
}

/** Put other tables in place of these, asking first if that would lose any work. */
export async function replace(editor, request, name) {
  const { cells } = await editor.ask(request);
  if (!editor.view.untouched && JSON.stringify(cells) !== JSON.stringify(editor.cells)) {
    const choice = await keep().ask(`Replace your tables with ${name}?`, ["Save mine first", "Replace"]);
    if (!choice) return;
    if (choice !== "Replace") await download(editor, "model");
  }
  editor.change(() => (editor.cells = cells));
  editor.open(cells.states.some((row) => row.name) ? editor.table : "states");
  editor.host.scrollIntoView({ block: "nearest" });
  editor.say(`Opened ${name}. Undo brings back what was here.`);
}

/** A button that asks for a file, and passes on its name and content. */
export function chooser(editor, text, use) {
  const input = make("input", { type: "file", hidden: "" });
  input.onchange = editor.guarded(async () => {
    const [file] = input.files;
    if (!file) return;
    try {
      if (file.size > MOST_BYTES) throw new Error(`${file.name} is over ${MOST_BYTES / 1e6} MB, which is the limit here.`);
      const url = await new Promise((resolve, reject) => {
        const reader = new FileReader();
        reader.onload = () => resolve(reader.result);
        reader.onerror = () => reject(new Error(`${file.name} could not be read.`));
        reader.readAsDataURL(file);
      });
      await use({ name: file.name, content: url.split("base64,")[1] ?? "" });
    } finally {
      input.value = "";
    }
  });
  return make("span", {}, button(text, () => input.click()), input);
}

/** Show how a table was understood, and let the user say which two columns to look up. */
export async function offerTable(editor, upload, place) {
  const { columns, key, reading } = await editor.ask({ ask: "table", ...upload });
  const select = (pairs, chosen) =>
    Object.assign(make("select", {}, ...pairs.map(([value, text]) => make("option", { value }, text))), { value: chosen });
  const named = columns.map((column) => [column, column]);
  const others = columns.filter((column) => column !== key);
  const fields = {
    key: select(named, key),
    // With several columns to choose from, a guess could be the wrong sex or measure.
    value: select([["", "Choose…"], ...named], others.length === 1 ? others[0] : ""),
    decimal: select([["", "Work it out"], [".", "Point"], [",", "Comma"]], ""),
    name: make("input", { value: "mortality", spellcheck: false, autocapitalize: "off" }),
  };
  const titles = { key: "Look up by", value: "Values", decimal: "Decimal mark", name: "Name in formulas" };

  const add = editor.guarded(async () => {
    const { key, value, decimal, name } = Object.fromEntries(Object.entries(fields).map(([n, f]) => [n, f.value]));
    if (!value) throw new Error("Choose the column that holds the values.");
    const { rows } = await editor.ask({ ask: "rows", ...upload, key, value, decimal });
    const { lookups } = editor.cells;
    let at = lookups.findIndex((row) => row.name.trim().toLowerCase() === name.trim().toLowerCase());
    if (at >= 0 && !(await keep().ask(`Replace the lookup table “${lookups[at].name}”?`, ["Replace"]))) return;
    if (at < 0) editor.needRoom("lookups", (at = lookups.length) + 1);
    editor.change(() => (editor.cells.lookups[at] = { name, rows, note: `${upload.name}: ${value} by ${key}` }));
    editor.draw();
    editor.say(`Loaded. Write ${name}(age) in a formula to use it. Check whether it holds rates or probabilities.`);
  });
  place.replaceChildren(
    make("p", { class: "reading" }, reading),
    make("div", { class: "settings" }, ...Object.entries(fields).map(([name, field]) =>
      make("div", { class: "setting" }, make("span", {}, titles[name]), make("div", { class: "box" }, Object.assign(field, { ariaLabel: titles[name] }))),
    )),
    make("div", { class: "bar" }, button("Use these columns", add), button("Cancel", () => place.replaceChildren())),
  );
}
