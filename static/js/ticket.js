// Shows the ticket's fields that apply, and the tick and value of what is typed.
import { asTyped, fromMillionths, millionths, price, typedMillionths } from "./figures.js";

const ticket = () => document.getElementById("ticket");
const isShown = (name) => ticket().querySelector(`[data-field="${name}"]`)?.hidden === false;
const chosen = (control) => (control.type === "checkbox" && !control.checked ? "" : control.value);
let vbbo = {};

function showFields() {
  const { dataset, elements } = ticket();
  for (const [name, cases] of Object.entries(JSON.parse(dataset.shownIf))) {
    const applies = cases.some((each) => Object.entries(each).every(([other, values]) => values.includes(chosen(elements[other]))));
    ticket().querySelector(`[data-field="${name}"]`).hidden = !applies;
  }
}

// The price that the order is valued at, and which one that is.
function valuation(quantity, limit) {
  const { side, route } = ticket().elements, buys = side.value === "buy";
  const expected = vbbo.quantity === Number(quantity) ? millionths(vbbo[buys ? "ask" : "bid"]) : null;
  const atVbbo = route?.value.startsWith("vbbo") && !isShown("stop_price");
  if (atVbbo && expected && (!limit || (buys ? expected <= limit : expected >= limit))) return [expected, "vbbo"];
  const isOptional = ticket().dataset.optionalLimit.split(" ").includes(ticket().elements.type.value);
  if (isShown("price") && (limit || !isOptional)) return [limit, "limit"];
  if (isShown("stop_price") && !isOptional) return [typedMillionths(ticket().elements.stop_price.value), "stop"];
  return [millionths(document.querySelector('[data-live="last"]').dataset.price), "last"];
}

function showFigures() {
  const { dataset, elements } = ticket(), figure = (name) => ticket().querySelector(`[data-figure="${name}"]`);
  const limit = isShown("price") ? typedMillionths(elements.price.value) : null;
  const quantity = /^\s*\d{1,10}\s*$/.test(elements.quantity.value) ? BigInt(elements.quantity.value) : null;
  const [each, basis] = valuation(quantity, limit);
  figure("basis").textContent = figure("basis").dataset[basis];
  figure("value").textContent = each && quantity ? price(fromMillionths((each * quantity) / ("percent" in dataset ? 100n : 1n)), 2) : "–";
  const at = limit ?? millionths(document.querySelector('[data-live="last"]').dataset.price) ?? 0n;
  const [, tick] = JSON.parse(dataset.ticks).findLast(([start]) => start <= at);
  figure("tick").textContent = price(fromMillionths(BigInt(tick)), 2);
  figure("off-tick").hidden = !limit || limit % BigInt(tick) === 0n;
}

function show() {
  showFields();
  showFigures();
}

show();
for (const name of ["input", "change", "print", "htmx:afterSwap"]) document.addEventListener(name, show);
document.addEventListener("vbbo", ({ detail }) => ((vbbo = detail), show()));

// A level of the ladder fills the ticket in to trade with it.
function takeLevel({ level, side }) {
  const { elements } = ticket();
  elements.side.value = side === "ask" ? "buy" : "sell";
  if (!isShown("price")) elements.type.value = "limit";
  elements.price.value = asTyped(level);
  show();
  setTimeout(() => elements.quantity.focus());
}

// The level under the pointer when it is pressed, as the row may change before a click ends. A finger may scroll.
const ladder = document.getElementById("ladder");
let pressed;
ladder.addEventListener("pointerdown", ({ target, button }) => (pressed = button === 0 && target.dataset.level ? { ...target.dataset } : null));
ladder.addEventListener("pointercancel", () => (pressed = null));
ladder.addEventListener("pointerup", () => pressed && (takeLevel(pressed), (pressed = null)));
