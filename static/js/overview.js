// Keeps the rows of the market overview live.
import { price, showPhase, update } from "./figures.js";
import { MarketStream } from "./stream.js";

const rows = new Map([...document.querySelectorAll("tr[data-symbol]")].map((row) => [row.dataset.symbol, row]));
const phases = JSON.parse(document.getElementById("phases").textContent);

function show(symbol, figure, value) {
  const row = rows.get(symbol);
  update(row.querySelector(`[data-live="${figure}"]`), price(value, Number(row.dataset.decimals)));
}

if (rows.size) {
  const stream = new MarketStream(document.querySelector("[data-cursor]").dataset.cursor);
  stream.subscribe("trades", [...rows.keys()], (print) => show(print.instrument, "last", print.price));
  stream.subscribe("depth", [...rows.keys()], ({ instrument, phase, bids, asks }) => {
    show(instrument, "bid", bids[0]?.[0]);
    show(instrument, "ask", asks[0]?.[0]);
    showPhase(rows.get(instrument).querySelector(".badge"), phases[phase]);
  });
}
