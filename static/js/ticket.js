// Shows only the ticket's fields that apply, and says when the venue does not answer.
function showFields() {
  const ticket = document.getElementById("ticket");
  for (const [name, conditions] of Object.entries(JSON.parse(ticket.dataset.shownIf))) {
    const applies = Object.entries(conditions).every(([other, values]) => values.includes(ticket.elements[other].value));
    ticket.querySelector(`[data-field="${name}"]`).hidden = !applies;
  }
}

showFields();
document.addEventListener("change", showFields);
document.addEventListener("htmx:afterSwap", showFields);

document.addEventListener("htmx:afterRequest", ({ detail }) => {
  if (detail.requestConfig.elt.id === "ticket") document.getElementById("offline").hidden = Boolean(detail.successful);
});

// A request that ends on the sign-in page must not be swapped in as a fragment.
document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  if (new URL(detail.xhr.responseURL).pathname === new URL(detail.requestConfig.path, location).pathname) return;
  detail.shouldSwap = false;
  location.reload();
});

// A level of the ladder fills the ticket in to trade with it. On pressing, as the row may be redrawn before a click ends.
document.getElementById("ladder").addEventListener("pointerdown", ({ target: { dataset }, button, pointerType }) => {
  if (!dataset.level || button !== 0 || pointerType === "touch") return;
  const { elements } = document.getElementById("ticket");
  elements.side.value = dataset.side === "ask" ? "buy" : "sell";
  if (elements.type.value !== "iceberg") elements.type.value = "limit";
  elements.price.value = dataset.level;
  showFields();
  setTimeout(() => elements.quantity.focus());
});
