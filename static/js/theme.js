// Not a module: it must run before the first paint, or a dark page would flash white.
{
  const root = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)");
  // Django admin keeps its choice under the same name.
  const apply = () => {
    const chosen = localStorage.getItem("theme");
    root.dataset.bsTheme = ["light", "dark"].includes(chosen) ? chosen : system.matches ? "dark" : "light";
  };
  apply();
  system.addEventListener("change", apply);
  document.addEventListener("click", (event) => {
    if (!event.target.closest("[data-theme-switch]")) return;
    localStorage.setItem("theme", root.dataset.bsTheme === "dark" ? "light" : "dark");
    apply();
  });
}
