// Showing prices, quantities and times. Prices stay strings, so no digit is lost to a float.
export const locale = document.documentElement.lang === "en" ? "en-GB" : document.documentElement.lang;
const whole = new Intl.NumberFormat(locale);
const point = whole.formatToParts(0.5).find((part) => part.type === "decimal").value;
const timeZone = "Europe/Berlin";
const clock = new Intl.DateTimeFormat(locale, { timeZone, timeStyle: "medium" });
export const dayAndMonth = point === "," ? { day: "2-digit", month: "2-digit" } : { day: "numeric", month: "short" };
const calendar = new Intl.DateTimeFormat(locale, { timeZone, ...dayAndMonth });

export const quantity = (number) => whole.format(number);

export function price(text, decimals) {
  if (!text) return "–";
  const [units, fraction = ""] = text.split(".");
  const digits = fraction.padEnd(decimals, "0");
  return whole.format(BigInt(units)) + (digits && point) + digits;
}

export function time(text) {
  const moment = new Date(text);
  const day = calendar.format(moment);
  return day === calendar.format(new Date()) ? clock.format(moment) : `${day} ${clock.format(moment)}`;
}

const calm = matchMedia("(prefers-reduced-motion: reduce)");

export function flash(element) {
  if (!calm.matches) element.animate({ backgroundColor: ["#f0b95a55", "transparent"] }, 900);
}

export function update(element, text) {
  if (element.textContent === text) return;
  element.textContent = text;
  flash(element);
}

export function showPhase(badge, phase) {
  if (!badge || !phase) return;
  badge.textContent = phase.label;
  badge.className = `badge tone-${phase.tone}`;
}

export function showChange(element, percent) {
  if (percent === null) return element.replaceChildren("–");
  const size = Math.abs(percent).toFixed(2);
  const [className, sign] = Number(size) === 0 ? ["", ""] : percent > 0 ? ["up", "+"] : ["down", "−"];
  element.replaceChildren(Object.assign(document.createElement("span"), { className, textContent: `${sign}${price(size, 2)}%` }));
}

// A published price as a BigInt, or null.
export function millionths(text) {
  const match = /^(\d{1,9})(?:\.(\d{1,6}))?$/.exec(text ?? "");
  return match && BigInt(match[1] + (match[2] ?? "").padEnd(6, "0"));
}

// The same for a typed one, as the venue will read it. A mark that could stand for thousands or decimals is not read.
export function typedMillionths(typed) {
  const text = typed.trim();
  if ((point === "," ? /^[1-9]\d{0,2}\.\d{3}$/ : /^[1-9]\d{0,2},\d{3}$/).test(text)) return null;
  const isGrouped = point === "," && /^[1-9]\d{0,2}(\.\d{3})+(,\d+)?$/.test(text);
  return millionths((isGrouped ? text.replaceAll(".", "") : text).replace(",", "."));
}

export const asTyped = (text) => text.replace(".", point);

export function fromMillionths(amount) {
  const digits = String(amount).padStart(7, "0");
  return `${digits.slice(0, -6)}.${digits.slice(-6).replace(/0+$/, "")}`;
}
