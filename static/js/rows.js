// Keeps a table of instruments live: the market overview, the watch list, or an ISIN's listings.
import { millionths, price, quantity, showChange, showPhase, update } from "./figures.js";
import { followLastPrice } from "./prints.js";
import { MarketStream } from "./stream.js";

const table = document.querySelector("[data-cursor]");
const rows = new Map([...table.querySelectorAll("tr[data-symbol]")].map((row) => [row.dataset.symbol, row]));
const phases = JSON.parse(document.getElementById("phases").textContent);
const cell = (symbol, figure) => rows.get(symbol).querySelector(`[data-live="${figure}"]`);
const show = (symbol, figure, value) => update(cell(symbol, figure), price(value, Number(rows.get(symbol).dataset.decimals)));
const turnovers = new Map();

function addTurnover({ instrument, price: each, quantity: size, flags }) {
  const [units, fraction = ""] = rows.get(instrument).dataset.turnover.split(".");
  const before = turnovers.get(instrument) ?? BigInt(units + fraction.padEnd(6, "0"));
  const after = before + (millionths(each) * BigInt(flags.includes("CANC") ? -size : size)) / (rows.get(instrument).dataset.percent ? 100n : 1n);
  turnovers.set(instrument, after);
  cell(instrument, "turnover").textContent = after ? quantity(after / 1000000n) : "–";
}

function showPrint(print) {
  if (!print.sets_price) return;
  const { instrument } = print, { base } = rows.get(instrument).dataset;
  // The figures of a new day start from another close.
  if (new Date(print.time) >= new Date(table.dataset.dayEnds)) return location.reload();
  const isOfToday = new Date(print.traded_at) >= new Date(table.dataset.dayStarts);
  followLastPrice(print, (last) => {
    show(instrument, "last", last);
    if (isOfToday && cell(instrument, "change")) showChange(cell(instrument, "change"), base && last ? (100 * (last - base)) / base : null);
  });
  if (isOfToday && cell(instrument, "turnover")) addTurnover(print);
}

function showDepth({ instrument, phase, bids, asks }) {
  show(instrument, "bid", bids[0]?.[0]);
  show(instrument, "ask", asks[0]?.[0]);
  showPhase(rows.get(instrument).querySelector(".badge"), phases[phase]);
}

// Books change far more often than they trade, so only those of the rows in view are followed.
function followBooks(stream) {
  const inView = new Set();
  const observer = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) inView[isIntersecting ? "add" : "delete"](target.dataset.symbol);
    stream.subscribe("depth", [...inView], showDepth);
  }, { rootMargin: "100px" });
  rows.forEach((row) => observer.observe(row));
}

if (rows.size) {
  const stream = new MarketStream(table.dataset.cursor);
  stream.subscribe("trades", [...rows.keys()], showPrint);
  if (table.querySelector('[data-live="bid"]')) followBooks(stream);
}
