// Refreshes the market board, keeping what is ticked and where the focus is, and says when it is not live.
const EVERY_MS = 2000;
const PATIENCE_MS = 5000;
const board = document.getElementById("board");
const status = document.getElementById("board-status");

function show(state) {
  if (status.textContent !== status.dataset[state]) status.textContent = status.dataset[state];
  status.className = `mark ${state === "live" ? "good" : "bad"}`;
  board.classList.toggle("lost", state === "lost" || state === "signedOut");
}

// Changes only the nodes that differ, so that a click or the focus never lands on one that has just been replaced.
function update(old, fresh) {
  if (old.isEqualNode(fresh)) return;
  if (old.nodeName !== fresh.nodeName || !old.attributes || old.nodeName === "INPUT") return old.replaceWith(fresh);
  for (const { name } of [...old.attributes]) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  const [before, after] = [[...old.childNodes], [...fresh.childNodes]];
  after.forEach((node, index) => (before[index] ? update(before[index], node) : old.append(node)));
  for (const node of before.slice(after.length)) node.remove();
}

const boxes = () => [...board.querySelectorAll("[name=instrument]")];

async function refresh() {
  const late = setTimeout(show, PATIENCE_MS, "lost");
  try {
    const response = await fetch(board.dataset.source, { signal: AbortSignal.timeout(4 * PATIENCE_MS) });
    if (response.redirected || response.status === 403) return show("signedOut");
    if (!response.ok) return show("lost");
    const parts = new DOMParser().parseFromString(await response.text(), "text/html");
    const down = parts.querySelector("[data-engine-down]");
    const ticked = new Set(boxes().filter((box) => box.checked).map((box) => box.value));
    for (const id of ["board-summary", "board-rows"]) update(document.getElementById(id), parts.getElementById(id));
    for (const box of boxes()) box.checked = ticked.has(box.value);
    show(down ? "engineDown" : "live");
  } catch {
    show("lost");
  } finally {
    clearTimeout(late);
  }
}

board.addEventListener("change", ({ target }) => {
  if (target.id === "tick-all") for (const box of boxes()) box.checked = target.checked;
});

show(board.querySelector("[data-engine-down]") ? "engineDown" : "live");
for (;;) {
  await new Promise((resume) => setTimeout(resume, EVERY_MS));
  if (document.hidden) show("lost");
  else await refresh();
}
