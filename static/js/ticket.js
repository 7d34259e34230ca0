// Shows only the ticket's fields that apply, and says when the venue does not answer.
function showFields() {
  const ticket = document.getElementById("ticket");
  const { type, duration } = ticket.elements;
  const applies = {
    price: type.value === "limit",
    expire_date: duration.value === "gtd",
    expire_time: duration.value === "gtt",
  };
  for (const [name, shown] of Object.entries(applies)) ticket.querySelector(`[data-field="${name}"]`).hidden = !shown;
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
