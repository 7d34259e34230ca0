// An upload's progress and size check, and the dialog that fills a list of instruments from a file.
(() => {
  // Follows the work until its status changes, then calls `moved` with the upload's address.
  async function watch(root, moved) {
    const box = root.querySelector("[data-progress]");
    while (box?.isConnected) {
      await new Promise((resolve) => setTimeout(resolve, 400));
      const response = await fetch(`${box.dataset.progress}?progress`).catch(() => null);
      const state = await response?.json().catch(() => null);
      if (!box.isConnected) return;
      const turnedAway = response && response.status < 500 && !state;
      if (turnedAway || (state && state.status !== box.dataset.status)) return moved(box.dataset.progress);
      box.querySelector("output").textContent = state ? state.text : box.dataset.offline;
      if (state?.total) Object.assign(box.querySelector("progress"), { max: state.total, value: state.done });
    }
  }

  function openDialog(input) {
    const dialog = Object.assign(document.createElement("dialog"), { className: "upload-dialog", ariaLabel: input.dataset.uploadLabel });
    const close = Object.assign(document.createElement("button"), { className: "btn btn-sm", textContent: input.dataset.uploadClose });
    let address, busy = false;
    async function show(url, options) {
      if (busy) return;
      busy = true;
      const response = await fetch(url, options).catch(() => null);
      const page = new DOMParser().parseFromString((await response?.text().catch(() => "")) ?? "", "text/html");
      const body = page.querySelector("[data-upload]"), chosen = body?.querySelector("[data-instruments]");
      busy = false;
      if (chosen) {
        const symbols = `${input.value},${chosen.textContent}`.split(/[\s,;]+/).filter(Boolean);
        input.value = [...new Set(symbols)].join(", ");
        return dialog.close();
      }
      address = response?.url;
      dialog.replaceChildren(close, body ?? input.dataset.uploadFailed);
      if (!dialog.open && dialog.isConnected) dialog.showModal();
      watch(dialog, show);
    }
    close.addEventListener("click", () => dialog.close());
    dialog.addEventListener("close", () => (dialog.remove(), input.focus()));
    dialog.addEventListener("submit", (event) => {
      event.preventDefault();
      const action = event.submitter?.getAttribute("formaction") ?? event.target.action;
      show(action, { method: "POST", body: new FormData(event.target) });
    });
    dialog.addEventListener("click", (event) => {
      const link = event.target.closest("a");
      if (!link) return;
      link.href = new URL(link.getAttribute("href"), address);
      if (link.hasAttribute("download") || link.search.includes("export=")) return;
      event.preventDefault();
      show(link.href);
    });
    document.body.append(dialog);
    show(input.dataset.uploadUrl);
  }

  document.addEventListener("change", ({ target: input }) => {
    if (!input.dataset.uploadBytes) return;
    const size = [...input.files].reduce((sum, file) => sum + file.size, 0);
    input.setCustomValidity(size > input.dataset.uploadBytes ? input.form.dataset.tooLarge : "");
    input.reportValidity();
  });

  document.addEventListener("DOMContentLoaded", () => {
    watch(document, (address) => location.replace(address));
    for (const input of document.querySelectorAll("[data-upload-url]")) {
      input.parentElement.append(Object.assign(document.createElement("button"), {
        type: "button", className: "btn btn-sm button upload-opener", textContent: input.dataset.uploadLabel, onclick: () => openDialog(input),
      }));
    }
  });
})();
