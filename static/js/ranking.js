// Reorders a firm's providers by dragging, by their buttons, or by the arrow keys.
const list = document.getElementById("ranking");

function ranked(row) {
  list.closest("form").elements.changed.value = "yes";
  document.getElementById("ranking-news").textContent = `${[...list.children].indexOf(row) + 1}. ${row.querySelector(".name").textContent}`;
  document.body.dispatchEvent(new Event("ranked"));
}

function move(button, step) {
  const row = button.closest("li");
  // The neighbour moves, so that the focus stays on the button.
  if (step < 0 && row.previousElementSibling) row.after(row.previousElementSibling);
  if (step > 0 && row.nextElementSibling) row.before(row.nextElementSibling);
  ranked(row);
}

if (list) {
  let dragged = null;
  list.addEventListener("click", ({ target }) => target.dataset.move && move(target, Number(target.dataset.move)));
  list.addEventListener("keydown", (event) => {
    const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (step) event.preventDefault(), move(event.target, step);
  });
  list.addEventListener("dragstart", ({ target }) => (dragged = target).classList.add("dragged"));
  list.addEventListener("dragover", (event) => {
    const over = event.target.closest("li");
    if (!dragged || !over) return;
    event.preventDefault();
    if (over === dragged) return;
    if (dragged.compareDocumentPosition(over) & Node.DOCUMENT_POSITION_FOLLOWING) over.after(dragged);
    else over.before(dragged);
  });
  list.addEventListener("dragend", () => {
    dragged.classList.remove("dragged");
    ranked(dragged);
    dragged = null;
  });
}
