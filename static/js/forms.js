// Shows only the fields that apply, and refuses a file that is too large before it is sent.
document.addEventListener("DOMContentLoaded", () => {
  for (const form of document.querySelectorAll("form[data-conditions]")) {
    const update = () => {
      for (const [name, [other, values]] of Object.entries(JSON.parse(form.dataset.conditions))) {
        const control = form.elements[other], field = form.querySelector(`[data-field="${name}"]`);
        const applies = values.includes(control.type === "checkbox" ? control.checked : control.value);
        field.hidden = !applies && !field.querySelector(".field-error");
      }
    };
    form.addEventListener("change", update);
    update();
  }
  // On a phone, the firm's menu is one long row.
  const here = document.querySelector(".firm-menu [aria-current]"), menu = here?.closest("nav");
  menu?.scrollBy(here.getBoundingClientRect().left - menu.clientWidth / 2, 0);
  for (const input of document.querySelectorAll("[data-max-bytes]")) {
    input.addEventListener("change", () => {
      input.setCustomValidity(input.files[0]?.size > input.dataset.maxBytes ? input.form.dataset.tooLarge : "");
      input.reportValidity();
    });
  }
});
