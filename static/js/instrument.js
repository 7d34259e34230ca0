// Keeps one instrument's book, prints and VBBO live.
import { flash, price, quantity, showPhase, time, update } from "./figures.js";
import { followLastPrice } from "./prints.js";
import { MarketStream } from "./stream.js";
import { retold } from "./words.js";

const live = JSON.parse(document.getElementById("live").textContent);
const stream = new MarketStream(live.cursor);
const MAX_QUANTITY = 1e9;

function addCell(row, className, text = "") {
  const cell = row.insertCell();
  cell.className = className;
  cell.textContent = text;
  return cell;
}

const mark = (text, title = "") => Object.assign(document.createElement("abbr"), { className: "flag", title, textContent: text });

// What only a quote-driven market publishes.
function showQuotes(depth) {
  const holder = document.getElementById("quoted");
  if (!holder) return;
  const side = (quote, name) => `${price(quote[name], live.decimals)} (${quote[`${name}_quantity`] ? quantity(quote[`${name}_quantity`]) : holder.dataset.indicative})`;
  for (const figure of holder.querySelectorAll("[data-quoted]")) {
    const name = figure.dataset.quoted, value = depth[name];
    if (name.endsWith("quote")) {
      update(figure, value ? `${side(value, "bid")} / ${side(value, "ask")}` : "–");
      continue;
    }
    figure.hidden = figure.previousElementSibling.hidden = !value;
    figure.replaceChildren(name === "suffix" ? mark(value, live.suffixes[value]) : price(value, live.decimals));
  }
}

function showAuction({ auction_reason: reason, auction_ends: ends, indicative_price, indicative_volume, surplus }) {
  document.getElementById("auction").hidden = !reason;
  if (!reason) return;
  document.querySelector('[data-auction="reason"]').textContent = live.auctions[reason];
  const end = document.querySelector('[data-auction="ends"]');
  end.textContent = ends ? end.dataset.until.replace("{time}", time(ends)) : end.dataset.open;
  update(document.querySelector('[data-live="indicative-price"]'), price(indicative_price, live.decimals));
  update(document.querySelector('[data-live="indicative-volume"]'), quantity(indicative_volume));
  const left = document.getElementById("surplus");
  left.hidden = !surplus;
  if (surplus) update(left.lastElementChild, left.dataset[surplus.side].replace("{quantity}", quantity(surplus.quantity)));
}

function showDepth(depth) {
  const { phase, bids, asks } = depth;
  showAuction(depth);
  showQuotes(depth);
  showPhase(document.querySelector('[data-live="phase"] .badge'), live.phases[phase]);
  const largest = Math.max(...[...bids, ...asks].map((level) => level[1]));
  const body = document.createElement("tbody");
  for (let index = 0; index < Math.max(bids.length, asks.length); index++) {
    const row = body.insertRow();
    for (const [side, level] of [["bid", bids[index]], ["ask", asks[index]]]) {
      const texts = level ? [quantity(level[2]), quantity(level[1]), price(level[0], live.decimals)] : [];
      const columns = ["count", `${side}-size`, side].map((name, column) => [name, texts[column]]);
      for (const [name, text] of side === "bid" ? columns : columns.reverse()) {
        const cell = addCell(row, `num ${name}`, text);
        if (level) Object.assign(cell.dataset, { level: level[0], side });
        cell.style.setProperty("--share", `${level ? (100 * level[1]) / largest : 0}%`);
      }
    }
  }
  document.querySelector("#ladder tbody").replaceWith(body);
  document.getElementById("ladder-empty").hidden = body.rows.length > 0;
  document.dispatchEvent(new CustomEvent("depth", { detail: depth }));
}

function showLastPrice(text) {
  const last = document.querySelector('[data-live="last"]');
  last.dataset.price = text ?? "";
  last.textContent = price(text, live.decimals);
}

function showPrint(print) {
  const body = document.querySelector("#prints tbody");
  const row = body.insertRow(0);
  addCell(row, "text-secondary", time(print.traded_at));
  addCell(row, "num fw-medium", price(print.price, live.decimals));
  addCell(row, "num", quantity(print.quantity));
  const kind = addCell(row, "text-secondary", live.kinds[print.kind]);
  for (const suffix of print.suffixes) kind.append(" ", mark(suffix, live.suffixes[suffix]));
  for (const flag of print.flags) kind.append(" ", mark(flag, live.flags[flag]));
  row.dataset.print = print.id;
  if (print.flags.includes("CANC")) {
    for (const each of [row, body.querySelector(`[data-print="${print.corrects}"]`)]) each?.classList.add("cancelled");
  }
  if (body.rows.length > live.prints) body.deleteRow(-1);
  document.getElementById("prints-empty").hidden = true;
  followLastPrice(print, showLastPrice);
  document.dispatchEvent(new CustomEvent("print", { detail: print }));
  if (Date.now() - new Date(print.time) < 2000) flash(row);
}

// Digits alone, or "1.000" would be one.
const typedQuantity = () => Number(/^\s*\d+\s*$/.exec(document.getElementById("id_quantity").value)?.[0]);

let newestVbbo;

function showVbbo(vbbo) {
  newestVbbo = vbbo;
  for (const side of ["bid", "ask"]) update(document.querySelector(`#vbbo [data-vbbo="${side}"]`), price(vbbo[side], 4));
  const note = document.querySelector('[data-vbbo="note"]');
  const isAsked = vbbo.quantity === typedQuantity();
  const basis = [!isAsked && note.dataset.quantity.replace("{quantity}", quantity(vbbo.quantity)), vbbo.simulated && note.dataset.simulated];
  note.textContent = retold(vbbo.halted, () => showVbbo(newestVbbo)) ?? (vbbo.crossed ? note.dataset.crossed : basis.filter(Boolean).join(" "));
  const thin = document.querySelector('[data-vbbo="thin"]'), short = ["bid", "ask"].filter((side) => vbbo[`${side}_shortfall`]);
  thin.hidden = !short.length;
  thin.textContent = [...short.map((side) => thin.dataset[side].replace("{quantity}", quantity(vbbo.quantity - vbbo[`${side}_shortfall`]))), thin.dataset.rest].join(" ");
  document.dispatchEvent(new CustomEvent("vbbo", { detail: vbbo }));
}

function followVbbo() {
  if (!document.getElementById("vbbo")) return;
  const wanted = typedQuantity();
  const options = Number.isInteger(wanted) && wanted >= 1 && wanted <= MAX_QUANTITY ? { quantity: wanted } : {};
  stream.subscribe("vbbo", [live.symbol], showVbbo, options);
}

stream.subscribe("depth", [live.symbol], showDepth);
stream.subscribe("trades", [live.symbol], showPrint);
followVbbo();
document.addEventListener("input", (event) => event.target.id === "id_quantity" && followVbbo());
document.addEventListener("htmx:afterSwap", (event) => event.target.id === "ticket" && followVbbo());
