// Keeps a firm's own tables live: each report on the member socket makes it ask for them again.
import { Connection } from "./connection.js";
import { paced } from "./pace.js";

// Last prices and the firm's new quotes come without a report.
const POLL_MS = 3000;
const holder = document.getElementById("activity"), shown = new Map();
let pressed = false;

function replace(id, html) {
  const scrolled = () => document.querySelector(`#${id} .table-responsive`);
  const { scrollTop: top, scrollLeft: left } = scrolled() ?? {};
  htmx.swap(`#${id}`, html, { swapStyle: "outerHTML", settleDelay: 0 });
  scrolled()?.scrollTo({ top, left, behavior: "instant" });
  shown.set(id, html);
}

const refresh = paced(async () => {
  const response = await fetch(holder.dataset.source, { headers: { "HX-Request": "true" }, redirect: "manual", cache: "no-store" });
  if (response.type === "opaqueredirect" || response.status === 403) return location.reload();
  if (!response.ok) throw new Error(response.statusText);
  const { body } = new DOMParser().parseFromString(await response.text(), "text/html");
  // A button that is replaced between pressing and letting go would lose its click.
  if (pressed) return void refresh();
  for (const { id, outerHTML } of body.children) if (shown.get(id) !== outerHTML) replace(id, outerHTML);
}, 300);

new Connection("/ws/member/", { opened: refresh, received: (message) => message.event && refresh() });
setInterval(refresh, POLL_MS);
document.addEventListener("changed", refresh);
holder.addEventListener("pointerdown", () => (pressed = true));
for (const name of ["pointerup", "pointercancel", "contextmenu", "blur"]) addEventListener(name, () => (pressed = false));

function close(editor) {
  editor.cells[0].replaceChildren();
  editor.previousElementSibling.querySelector("[hx-get]")?.focus();
}

holder.addEventListener("click", ({ target }) => target.matches("[data-close]") && close(target.closest(".editor")));
holder.addEventListener("keydown", ({ key, target }) => key === "Escape" && target.closest(".editor") && close(target.closest(".editor")));
holder.addEventListener("htmx:afterSwap", ({ target }) => {
  const editor = target.closest(".editor");
  if (!editor) return;
  const field = editor.querySelector("input.is-invalid") ?? editor.querySelector("input:not([type=hidden])");
  field ? field.select() : editor.querySelector("form") ?? close(editor);
});

document.addEventListener("htmx:afterRequest", ({ detail }) => {
  const notice = document.getElementById(detail.requestConfig.elt.id === "ticket" ? "offline" : "unanswered");
  notice.hidden = Boolean(detail.successful);
});

// A request that ends on the sign-in page must not be swapped in as a fragment.
document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  if (new URL(detail.xhr.responseURL).pathname === new URL(detail.requestConfig.path, location).pathname) return;
  detail.shouldSwap = false;
  location.reload();
});
