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
