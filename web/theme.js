// Light or dark: as the system says, until the user chooses.

import { find, onPress } from "./dom.js";
import { preference } from "./drafts.js";

export function bindTheme() {
  const root = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)");
  const isDark = () => (root.dataset.theme ? root.dataset.theme === "dark" : system.matches);
  /** @param {string | null} [theme] */
  const apply = (theme) => {
    if (theme) root.dataset.theme = theme;
    find("theme").ariaPressed = String(isDark());
  };
  onPress("theme", () => {
    const theme = isDark() ? "light" : "dark";
    preference("theme", theme);
    apply(theme);
  });
  system.addEventListener("change", () => apply());
  apply(preference("theme"));
}
