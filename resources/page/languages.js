// The student's choice of language. It holds for the captions, the text and the search.

import { languageInAddress, replaceAddress, withLanguage } from "./address.js";
import { find, findAll } from "./dom.js";
import { recall, remember } from "./storage.js";

/** This is the menu of a page's translations. A page that has none stays in its own language. */
export class LanguageMenu {
  constructor() {
    /** The code of the translation that shows, or "" for the original. */
    this.chosen = "";
    /** @type {((language: string) => void)[]} */
    this.listeners = [];
  }

  /**
   * Have this called after each change, in the order of these calls.
   * @param {(language: string) => void} listener
   */
  onChange(listener) {
    this.listeners.push(listener);
  }

  /**
   * Show the menu, and turn to the language that the address names or that was chosen last.
   * @param {(language: string) => boolean} isThere Whether a translation's data has loaded.
   */
  offer(isThere) {
    const box = document.getElementById("languages");
    if (!box) return;
    const menu = find("select", HTMLSelectElement, box);
    const label = find("small", HTMLElement, box);
    for (const option of Array.from(menu.options)) {
      option.disabled = option.value !== "" && !isThere(option.value);
    }

    const show = (/** @type {unknown} */ wanted) => {
      const options = Array.from(menu.options).filter(({ disabled }) => !disabled);
      const option = options.find(({ value }) => value === wanted) ?? options[0];
      menu.value = option.value;
      label.textContent = option.dataset.label ?? "";
      label.lang = option.value;
      for (const link of findAll(".files [hreflang]")) link.hidden = link.lang !== option.value;
      if (option.value === this.chosen) return;
      this.chosen = option.value;
      for (const listener of this.listeners) listener(this.chosen);
    };

    menu.addEventListener("change", () => {
      remember("language", menu.value);
      replaceAddress(withLanguage(location.href, menu.value));
      show(menu.value);
    });
    addEventListener("pageshow", ({ persisted }) => {
      // Back has brought the page as it was left, and the student may have chosen again since.
      if (persisted) show(recall("language") ?? this.chosen);
    });
    const linked = languageInAddress();
    if (linked && recall("language") === null) remember("language", linked);
    box.hidden = false;
    show(linked || recall("language"));
  }
}
