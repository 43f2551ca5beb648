// Shows and announces a panel slider's value in full. marimo would show 0.00125 as 1.3e-3.
(() => {
  if (!document.documentElement.dataset.lesson) return;
  const root = document.getElementById("root");
  const watched = new WeakSet();

  function describe(slider) {
    const thumb = slider.shadowRoot.querySelector("[role=slider]");
    const shown = slider.shadowRoot.querySelector("div.text-xs");
    const holder = slider.closest("[data-he-sign]");
    if (!thumb?.ariaValueNow || !shown || !holder) return;
    const steps = JSON.parse(slider.dataset.steps ?? "[]");
    const value = steps.length ? steps[thumb.ariaValueNow] : Number(thumb.ariaValueNow);
    if (value === undefined) return;
    const size = Math.abs(value).toLocaleString("en-GB", { maximumSignificantDigits: 10 });
    const sign = holder.dataset.heSign;
    const text = `${value < 0 ? "−" : ""}${sign === "%" ? size + sign : sign + size}`;
    thumb.ariaValueText = shown.dataset.heValue = text;
    shown.ariaHidden = "true";
    // marimo's bubble would repeat the value in its own form, on top of the label.
    const bubble = document.getElementById(thumb.getAttribute("aria-describedby"));
    bubble?.closest("[data-radix-popper-content-wrapper]")?.toggleAttribute("hidden", true);
  }

  new MutationObserver(() => {
    for (const slider of root.querySelectorAll("[data-he-sign] marimo-slider")) {
      if (watched.has(slider) || !slider.shadowRoot) continue;
      watched.add(slider);
      const changes = { subtree: true, childList: true, attributeFilter: ["aria-valuenow", "aria-describedby"] };
      new MutationObserver(() => describe(slider)).observe(slider.shadowRoot, changes);
      describe(slider);
    }
  }).observe(root, { childList: true, subtree: true });
})();
