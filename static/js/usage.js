// Says whether the figures are live, and keeps the reader's place when they are replaced.
document.addEventListener("DOMContentLoaded", () => {
  const badge = document.querySelector("[data-connection]");
  const figures = document.getElementById("figures");
  if (!badge) return;
  const show = (live) => {
    const text = live ? badge.dataset.liveText : badge.dataset.staleText;
    if (badge.textContent !== text) badge.textContent = text;
    badge.className = `badge live tone-${live ? "good" : "bad"}`;
    figures.classList.toggle("stale", !live);
  };
  const tables = () => [...figures.querySelectorAll(".table-responsive")];
  const stops = () => [...figures.querySelectorAll("a, [tabindex]")];
  let scrolled = [];
  let focused = -1;
  show(true);
  figures.addEventListener("htmx:beforeSwap", (event) => {
    // After signing out, the answer is the sign-in page.
    if (!event.detail.serverResponse.includes('id="figures"')) event.detail.shouldSwap = false;
    show(event.detail.shouldSwap);
    scrolled = tables().map((table) => [table.scrollLeft, table.scrollTop]);
    focused = stops().indexOf(document.activeElement);
  });
  figures.addEventListener("htmx:afterSwap", () => {
    tables().forEach((table, index) => table.scrollTo(...(scrolled[index] ?? [0, 0])));
    stops()[focused]?.focus({ preventScroll: true });
  });
  figures.addEventListener("htmx:sendError", () => show(false));
});
