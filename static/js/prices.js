// Prices without turnover come on no channel, so their card is asked for again.
import { paced } from "./pace.js";

const POLL_MS = 5000;

const refresh = paced(async () => {
  const card = document.getElementById("prices"), response = await fetch(card.dataset.source, { cache: "no-store" });
  if (!response.ok) throw new Error(response.statusText);
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html").getElementById("prices");
  if (!fresh.isEqualNode(card)) card.replaceWith(fresh);
}, 1000);

setInterval(refresh, POLL_MS);
