// The tabs of the side panel.

import { find } from "./dom.js";

export class Tabs {
  /** The id of the panel in sight. */
  current = "";
  onChange = () => {};

  constructor() {
    const tabs = [...find("tabs").querySelectorAll("button")];
    /** @param {HTMLButtonElement} chosen */
    const choose = (chosen) => {
      for (const tab of tabs) {
        const panel = find(tab.getAttribute("aria-controls") ?? "");
        tab.ariaSelected = String(tab === chosen);
        tab.tabIndex = tab === chosen ? 0 : -1;
        panel.hidden = tab !== chosen;
        if (tab === chosen) this.current = panel.id;
      }
      this.onChange();
    };
    for (const [index, tab] of tabs.entries()) {
      tab.addEventListener("click", () => choose(tab));
      tab.addEventListener("keydown", (event) => {
        const to = { ArrowLeft: index - 1, ArrowRight: (index + 1) % tabs.length, Home: 0, End: -1 }[
          event.key
        ];
        const next = to === undefined ? undefined : tabs.at(to);
        if (!next) return;
        event.preventDefault();
        next.focus();
        choose(next);
      });
    }
    choose(tabs[0]);
  }
}
