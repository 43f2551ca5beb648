// The search page. The index is one file, and the words never leave the browser.
(async () => {
  const form = document.querySelector(".he-search");
  if (!form) return;
  const found = document.getElementById("he-found");
  const results = document.getElementById("he-results");
  const MOST = 40;
  form.addEventListener("submit", (event) => event.preventDefault());
  form.q.value ||= new URLSearchParams(location.search).get("q") ?? "";

  // Letter for letter, so that a position in the folded text is one in the original.
  const fold = (text) =>
    text.replace(/[^\0-\x7f]/g, (letter) => letter.normalize("NFD")[0]).replace(/[-–]/g, " ").toLowerCase();
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

  let entries;
  try {
    entries = await (await fetch(form.dataset.index)).json();
  } catch {
    found.textContent = "The index did not load. Check your connection and reload the page.";
    return;
  }
  for (const entry of entries) {
    entry.head = fold(entry.heading || entry.page);
    entry.body = fold(entry.text);
  }

  function score(entry, words) {
    const phrase = words.join(" ");
    let total = 10 * (entry.head === phrase) + 3 * entry.body.includes(phrase);
    for (const word of words) {
      const worth = 8 * entry.head.includes(word) + Math.min(entry.body.split(word).length - 1, 5);
      if (!worth) return 0;
      total += worth;
    }
    return total;
  }

  function excerpt({ text, body }, words) {
    const word = [words.join(" "), ...words].find((each) => body.includes(each)) ?? "";
    const at = body.indexOf(word);
    const from = at > 80 ? text.indexOf(" ", at - 80) + 1 : 0;
    const end = at + word.length;
    const line = make("p");
    line.append(
      (from ? "… " : "") + text.slice(Math.min(from, at), at),
      make("mark", { textContent: text.slice(at, end) }),
      text.slice(end, end + 140) + (text.length > end + 140 ? " …" : ""),
    );
    return line;
  }

  function search() {
    const query = form.q.value.trim();
    const words = fold(query).split(/\s+/).filter(Boolean);
    const hits = (words.length ? entries : [])
      .map((entry) => ({ entry, worth: score(entry, words) }))
      .filter(({ worth }) => worth)
      .sort((a, b) => b.worth - a.worth);
    results.replaceChildren(
      ...hits.slice(0, MOST).map(({ entry }) => {
        const item = make("li");
        item.append(
          make("span", { className: "he-eyebrow", textContent: entry.page }),
          make("a", { href: window.hecore.address(entry.address), textContent: entry.heading || entry.page }),
          excerpt(entry, words),
        );
        return item;
      }),
    );
    const count = hits.length > MOST ? `The best ${MOST} of ${hits.length}` : hits.length || "No";
    found.textContent = query ? `${count} result${hits.length === 1 ? "" : "s"} for “${query}”.` : "";
    history.replaceState(null, "", query ? `?${new URLSearchParams({ q: query })}` : location.pathname);
  }
  form.addEventListener("input", search);
  search();
})();
