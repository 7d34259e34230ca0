// Suggests instruments for the last word of a field that lists symbols.
document.addEventListener("DOMContentLoaded", () => {
  for (const input of document.querySelectorAll("[data-picker]")) {
    const list = Object.assign(document.createElement("div"), { className: "picker" });
    input.after(list);
    const single = input.dataset.picker === "one";
    const parts = () => (single ? [input.value] : input.value.split(","));
    const choose = (symbol) => {
      input.value = single ? symbol : [...parts().slice(0, -1).map((each) => each.trim()), symbol, ""].join(", ");
      list.replaceChildren();
      "submits" in input.dataset ? input.form.requestSubmit() : input.focus();
    };
    input.addEventListener("input", async () => {
      const typed = input.value, word = parts().at(-1).trim();
      const response = word && await fetch(`/api/v1/instruments/?limit=6&q=${encodeURIComponent(word)}`).catch(() => null);
      const found = response?.ok ? (await response.json()).results : [];
      if (input.value !== typed) return;
      list.replaceChildren(...found.map(({ symbol, name, isin }) => Object.assign(document.createElement("button"), {
        type: "button", textContent: `${symbol} · ${name} · ${isin}`, onclick: () => choose(symbol),
      })));
    });
    input.parentElement.addEventListener("keydown", (event) => {
      const stops = [input, ...list.children], step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (step) stops[stops.indexOf(event.target) + step]?.focus(), event.preventDefault();
      if (event.key === "Escape") list.replaceChildren(), input.focus();
    });
  }
});
