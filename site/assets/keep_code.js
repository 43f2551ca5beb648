// Keeps the code that a learner edits on a static site. (`hecore serve` saves to files instead.)
(() => {
  const html = document.documentElement;
  if (html.dataset.mode !== "edit" || !("static" in html.dataset)) return;
  const keep = window.hecore.keep;
  const NAME = `${html.dataset.lesson}/code`;
  // Present while saved code runs. If it is there when the page opens, the run never ended.
  const HELD = `${html.dataset.lesson}/held`;
  const holder = document.querySelector("marimo-code");
  const published = decodeURIComponent(holder.textContent);
  const release = [...published].reduce((sum, c) => (sum * 31 + c.codePointAt(0)) % 2147483647, 0);

  const indent = (code) => code.replace(/^(?=.)/gm, "    ");

  /** A notebook file. Cells are written as strings, the one form that can hold a syntax error. */
  function notebook(cells) {
    const written = cells.map(({ code, name, hidden }, position) => {
      const setup = `with app.setup:\n${indent(code)}`;
      if (name === "setup" && !position && code && published.includes(`${setup}\n\n\n`)) return setup;
      const text = code.replaceAll("\\", "\\\\").replaceAll('"""', '\\"\\"\\"');
      const label = JSON.stringify(name === "setup" ? "_" : name);
      return `app._unparsable_cell(\n"""\n${text}\n""", name=${label}, hide_code=${hidden ? "True" : "False"})`;
    });
    const head = "import marimo\n\napp = marimo.App()";
    return `${[head, ...written, 'if __name__ == "__main__":\n    app.run()'].join("\n\n\n")}\n`;
  }

  /** marimo fetches the packages that it sees imported, and it does not look inside strings. */
  function imports(cells) {
    const statement = /^ *(?:import (\w+)[\w.]*(?: as \w+)?$|from (\w+)[\w.]* import )/gm;
    const found = cells.flatMap(({ code }) => [...code.matchAll(statement)]);
    return found.map(([, one, other]) => `import ${one ?? other}\n`).join("");
  }

  let leaving = false;
  async function discard() {
    const question = "Go back to the lesson's own code? Your edits to it will be deleted.";
    if (!(await keep.ask(question, ["Delete my edits"]))) return;
    leaving = true;
    keep.remove(NAME);
    keep.remove(HELD);
    location.reload();
  }
  const actions = {
    "Download my code": () =>
      keep.saveFile(`${html.dataset.lesson}.py`, notebook(keep.read(NAME)?.cells ?? []), "text/x-python"),
    "Use the lesson's code": discard,
  };

  const saved = keep.read(NAME);
  if (saved) {
    holder.textContent = encodeURIComponent(notebook(saved.cells) + imports(saved.cells));
    let text = "This is your edited copy of the lesson.";
    if (saved.release !== release) text += " The lesson has been updated since you made it.";
    if (keep.read(HELD)) {
      window.__MARIMO_MOUNT_CONFIG__.config.runtime.auto_instantiate = false;
      text +=
        " It has not been run, because it was still running when the page closed or it came from a" +
        " file. Check it, then run it with the ▶ button at the bottom right.";
    } else keep.runningSavedCode = true;
    keep.notify("code", text, actions);
  }

  let ran = false;
  new MutationObserver(() => {
    if (leaving || !keep.read(NAME)) return;
    if ("busy" in html.dataset) {
      ran = true;
      if (!keep.read(HELD)) keep.write(HELD, true);
    } else if (ran) keep.remove(HELD);
  }).observe(html, { attributeFilter: ["data-busy"] });

  // Work loaded from a file, or cleared, in this tab.
  keep.codeReplaced = (names) => {
    if (!names.includes(NAME)) return;
    leaving = true;
    location.reload();
  };

  /** Follow marimo's own record of the cells, which is there even while Python is stuck. */
  async function follow() {
    const { editor } = JSON.parse(document.getElementById("he-start").textContent);
    async function exported(stem, test) {
      for (const path of editor.filter((each) => each.includes(`/${stem}-`))) {
        const found = Object.values(await import(hecore.address(path))).find(test);
        if (found) return found;
      }
      throw new Error(`marimo's ${stem} module has changed`);
    }
    const store = await exported("useEvent", (each) => each?.sub && each.get);
    const atom = await exported("cells", (each) => each?.init?.cellData);
    const current = () => {
      const { cellIds, cellData } = store.get(atom);
      return cellIds.inOrderIds.map((id) => {
        const { code, name, config } = cellData[id];
        return { code, name, hidden: Boolean(config.hide_code) };
      });
    };
    const codes = (cells) => JSON.stringify(cells.map(({ code }) => code));
    const opened = codes(current());
    let last = opened;
    store.sub(atom, () => {
      const cells = current();
      if (leaving || codes(cells) === last) return;
      last = codes(cells);
      if (!saved && last === opened) keep.remove(NAME);
      else keep.write(NAME, { release: saved?.release ?? release, cells });
    });
  }

  const root = document.getElementById("root");
  const editor = new MutationObserver(() => {
    if (!root.querySelector(".marimo-cell")) return;
    editor.disconnect();
    follow().catch((error) => {
      console.error(error);
      keep.notify("code", "Your edits cannot be kept in this browser. Copy them before you leave.");
    });
  });
  editor.observe(root, { childList: true, subtree: true });
})();
