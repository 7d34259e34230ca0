// The depth chart: for each price, how much is bid at or above it, or asked at or below it.
import { price, quantity } from "./figures.js";

const { decimals } = JSON.parse(document.getElementById("live").textContent);
const holder = document.getElementById("depth"), part = (name) => holder.querySelector(`[data-depth="${name}"]`);

function summed(levels) {
  let total = 0;
  return levels.map(([text, size]) => ({ text, price: Number(text), total: (total += size) }));
}

document.addEventListener("depth", ({ detail }) => {
  const sides = { bids: summed(detail.bids), asks: summed(detail.asks) };
  const levels = [...sides.bids, ...sides.asks].sort((a, b) => a.price - b.price);
  holder.hidden = !levels.length;
  document.getElementById("depth-empty").hidden = levels.length > 0;
  if (!levels.length) return;
  const low = levels[0], high = levels.at(-1), most = Math.max(...levels.map(({ total }) => total));
  // The drawing is 100 by 100, with room at each side for the last level's step.
  const x = (level) => (high.price === low.price ? 50 : 4 + (92 * (level.price - low.price)) / (high.price - low.price));
  for (const [name, side] of Object.entries(sides)) {
    const steps = side.map((level) => `H${x(level)}V${100 - (100 * level.total) / most}`).join("");
    const line = side.length ? `M${x(side[0])} 100${steps}H${name === "bids" ? 0 : 100}` : "";
    part(`${name}-line`).setAttribute("d", line);
    part(`${name}-area`).setAttribute("d", line && `${line}V100Z`);
    part(name).textContent = quantity(side.at(-1)?.total ?? 0);
  }
  part("low").textContent = price(low.text, decimals);
  part("high").textContent = price(high.text, decimals);
});
