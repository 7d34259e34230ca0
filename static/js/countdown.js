// Counts the seconds to each deadline on the page, by the venue's clock and not the browser's.
const ahead = new Date(document.querySelector("script[data-now]").dataset.now) - (performance.timeOrigin + performance.getEntriesByType("navigation")[0].responseStart);

function show() {
  for (const each of document.querySelectorAll("[data-due]")) {
    const seconds = Math.max(0, Math.ceil((new Date(each.dataset.due) - Date.now() - ahead) / 1000));
    const text = each.dataset.left.replace("{seconds}", seconds);
    if (each.textContent !== text) each.textContent = text;
    each.classList.toggle("tone-note", seconds > 5);
    each.classList.toggle("tone-bad", seconds <= 5);
  }
}

show();
setInterval(show, 250);
document.addEventListener("htmx:afterSwap", show);
