// Keeps the rows of the market overview live.
import { price, quantity, showChange, showPhase, update } from "./figures.js";
import { MarketStream } from "./stream.js";

const rows = new Map([...document.querySelectorAll("tr[data-symbol]")].map((row) => [row.dataset.symbol, row]));
const table = document.querySelector("[data-cursor]");
const phases = JSON.parse(document.getElementById("phases").textContent);

function show(symbol, figure, value) {
  const row = rows.get(symbol);
  update(row.querySelector(`[data-live="${figure}"]`), price(value, Number(row.dataset.decimals)));
}

function showPrint(print) {
  // The figures of a new day start from another close.
  if (new Date(print.time) >= new Date(table.dataset.dayEnds)) return location.reload();
  const row = rows.get(print.instrument), { base, turnover } = row.dataset;
  show(print.instrument, "last", print.price);
  if (new Date(print.time) < new Date(table.dataset.dayStarts)) return;
  row.dataset.turnover = Number(turnover) + print.price * print.quantity;
  row.querySelector('[data-live="turnover"]').textContent = quantity(Math.floor(Number(row.dataset.turnover) + 1e-6));
  showChange(row.querySelector('[data-live="change"]'), base ? (100 * (print.price - base)) / base : null);
}

if (rows.size) {
  const stream = new MarketStream(table.dataset.cursor);
  stream.subscribe("trades", [...rows.keys()], showPrint);
  stream.subscribe("depth", [...rows.keys()], ({ instrument, phase, bids, asks }) => {
    show(instrument, "bid", bids[0]?.[0]);
    show(instrument, "ask", asks[0]?.[0]);
    showPhase(rows.get(instrument).querySelector(".badge"), phases[phase]);
  });
}
