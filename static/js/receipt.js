// Paper is white, whatever the screen shows.
const { dataset } = document.documentElement;
let theme;
addEventListener("beforeprint", () => ([theme, dataset.bsTheme] = [theme ?? dataset.bsTheme, "light"]));
addEventListener("afterprint", () => ([dataset.bsTheme, theme] = [theme, undefined]));
document.getElementById("print").addEventListener("click", () => print());
