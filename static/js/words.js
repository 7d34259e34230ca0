// Sockets speak English. On a page in another language, the venue is asked once for each sentence.
const known = new Map();

// The sentence as far as it is known. `again` is called when more is.
export function retold(text, again) {
  if (!text || document.documentElement.lang === "en") return text;
  if (!known.has(text)) {
    known.set(text, "");
    fetch(`/language/retold/?${new URLSearchParams({ text })}`, { cache: "no-store" })
      .then((response) => response.json())
      .catch(() => ({ text }))
      .then((answer) => (known.set(text, answer.text), again()));
  }
  return known.get(text);
}
