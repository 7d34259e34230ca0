// Keeps the reference markets' books up to date while the page is in view.
const EVERY_MS = 2000;
const holder = document.getElementById("reference-books");

async function refresh() {
  const response = await fetch(holder.dataset.source);
  if (response.status === 403) return holder.closest(".card").parentElement.remove();
  if (!response.ok) throw new Error(response.statusText);
  holder.innerHTML = await response.text();
}

async function follow() {
  if (!document.hidden) holder.classList.toggle("behind", await refresh().then(() => false, () => true));
  if (holder.isConnected) setTimeout(follow, EVERY_MS);
}

follow();
