// An instrument's candles and day figures. Each print makes it ask the venue again, at most once a second.
import { CandlestickSeries, HistogramSeries, createChart } from "../vendor/lightweight-charts/lightweight-charts-5.4.0.js";
import { dayAndMonth, locale, price, quantity, showChange } from "./figures.js";
import { paced } from "./pace.js";

const { symbol, decimals } = JSON.parse(document.getElementById("live").textContent);
const holder = document.getElementById("chart"), picker = document.getElementById("interval");
const berlin = (options) => (seconds) => new Date(seconds * 1000).toLocaleString(locale, { timeZone: "Europe/Berlin", ...options });
const clock = berlin({ timeStyle: "short" }), day = berlin(dayAndMonth);
const axis = new Intl.NumberFormat(locale, { minimumFractionDigits: decimals, maximumFractionDigits: decimals });

// The library's own logo needs an inline style, so the page credits it in words.
const chart = createChart(holder, {
  autoSize: true,
  layout: { attributionLogo: false, background: { color: "transparent" } },
  handleScroll: { mouseWheel: false, vertTouchDrag: false },
  handleScale: { mouseWheel: false },
  localization: { locale, timeFormatter: (time) => (picker.value === "1d" ? day(time) : `${day(time)} ${clock(time)}`) },
  timeScale: { rightOffset: 2, tickMarkFormatter: (time, kind) => (picker.value === "1d" || kind < 3 ? day : clock)(time), timeVisible: true },
});
const candles = chart.addSeries(CandlestickSeries, { priceFormat: { type: "custom", formatter: axis.format, minMove: 10 ** -decimals } });
const volume = chart.addSeries(HistogramSeries, { priceScaleId: "", priceFormat: { type: "volume" }, color: "#8892a066", lastValueVisible: false, priceLineVisible: false });
candles.priceScale().applyOptions({ scaleMargins: { top: 0.08, bottom: 0.26 } });
volume.priceScale().applyOptions({ scaleMargins: { top: 0.8, bottom: 0 } });

function paint() {
  const style = getComputedStyle(holder);
  const [up, down, quiet] = ["--good", "--bad", "--quiet"].map((name) => style.getPropertyValue(name).trim());
  const lines = { color: "#8892a022" }, border = { borderColor: "#8892a055" };
  chart.applyOptions({ layout: { textColor: quiet, fontFamily: style.fontFamily }, grid: { vertLines: lines, horzLines: lines }, timeScale: border, rightPriceScale: border });
  // Rising candles are hollow, so that they differ by more than colour.
  candles.applyOptions({ priceLineColor: quiet, upColor: "transparent", borderUpColor: up, wickUpColor: up, downColor: down, borderDownColor: down, wickDownColor: down });
}

async function read(path) {
  const response = await fetch(`/api/v1/instruments/${symbol}/${path}`);
  if (!response.ok) throw new Error(response.statusText);
  return response.json();
}

function showDay(figures) {
  const change = figures.change_percent === null ? null : Number(figures.change_percent), beside = document.querySelector(".last-price .change");
  change === null ? beside.replaceChildren() : showChange(beside, change);
  for (const element of document.querySelectorAll("[data-day]")) {
    const name = element.dataset.day, value = ["negotiated", "aside"].includes(name) ? figures[name].volume : figures[name];
    if (name === "change_percent") showChange(element, change);
    else if (name === "turnover") element.textContent = quantity(BigInt(value.split(".")[0]));
    else element.textContent = typeof value === "number" ? quantity(value) : price(value, decimals);
  }
}

let shown = { interval: null, rows: new Map() }, corrected = false;

async function refresh() {
  if (corrected) [shown.interval, corrected] = [null, false];
  const interval = picker.value, isNew = shown.interval !== interval;
  const [{ results }, figures] = await Promise.all([read(`candles/?interval=${interval}&limit=${isNew ? 500 : 3}`), read("day/")]);
  // After a long break, the newest few no longer join up with those shown.
  if (!isNew && results.length === 3 && !shown.rows.has(results[2].start)) {
    shown.interval = null;
    return refresh();
  }
  if (isNew) shown = { interval, rows: new Map() };
  results.reverse().forEach((row) => shown.rows.set(row.start, row));
  const rows = [...shown.rows.values()].map((row) => ({ ...row, time: new Date(row.start) / 1000 }));
  candles.setData(rows.map(({ time, open, high, low, close }) => ({ time, open: +open, high: +high, low: +low, close: +close })));
  volume.setData(rows.map(({ time, volume: value }) => ({ time, value })));
  if (isNew) {
    // A few candles are drawn wider, so that they do not huddle at the edge.
    chart.timeScale().applyOptions({ barSpacing: Math.min(28, Math.max(10, (holder.clientWidth - 70) / (rows.length + 4))) });
    chart.timeScale().resetTimeScale();
  }
  holder.dataset.candles = rows.length;
  document.getElementById("chart-empty").hidden = rows.length > 0;
  showDay(figures);
}

const ask = paced(refresh, 1000);
document.addEventListener("print", ({ detail }) => {
  // A correction can change any candle.
  corrected ||= detail.corrects !== null;
  ask();
});
picker.addEventListener("change", ask);
new MutationObserver(paint).observe(document.documentElement, { attributeFilter: ["data-bs-theme"] });
paint();
ask();
