// The list of chapters in the pinned bar: a menu above the text, and an open list beside it.

import { find, findAll } from "./dom.js";
import { pinnedBar, sentenceAfter, startOf } from "./text.js";

/**
 * Make the chapters' links play, and mark the chapter that is playing.
 * @param {import("./playback.js").Playback | null} playback
 */
export function offerChapters(playback) {
  const menu = document.querySelector(".chapters");
  if (!(menu instanceof HTMLDetailsElement)) return;
  const chapters = findAll("a", menu).flatMap((link) => {
    const heading = document.querySelector(link.getAttribute("href") ?? "");
    const sentence = heading && sentenceAfter(heading);
    return heading && sentence ? [{ link, heading, sentence }] : [];
  });

  // The style decides whether there is room for the open list.
  const isMenu = () => getComputedStyle(find("nav", HTMLElement, menu)).position === "absolute";
  const closeMenu = () => (menu.open = menu.open && !isMenu());
  let wasMenu = true;
  function fitToLayout() {
    if (isMenu() !== wasMenu) menu?.toggleAttribute("open", !isMenu());
    wasMenu = isMenu();
  }
  fitToLayout();
  new ResizeObserver(fitToLayout).observe(pinnedBar);
  for (const type of ["pointerdown", "focusin"]) {
    addEventListener(type, ({ target }) => {
      if (menu.open && !(target instanceof Node && menu.contains(target))) closeMenu();
    });
  }
  menu.addEventListener("keydown", ({ key }) => {
    if (key !== "Escape") return;
    closeMenu();
    find("summary", HTMLElement, menu).focus();
  });
  addEventListener("beforeprint", () => (menu.open = true));
  addEventListener("afterprint", closeMenu);

  for (const { link, heading, sentence } of chapters) {
    link.addEventListener("click", (event) => {
      closeMenu();
      if (!playback) return;
      event.preventDefault();
      heading.scrollIntoView();
      playback.playFrom(sentence);
      sentence.focus({ preventScroll: true });
      playback.follower.follow(heading);
    });
  }
  playback?.player.addEventListener("timeupdate", () => {
    const { spoken } = playback.follower;
    const begun = chapters.filter(({ sentence }) => spoken && startOf(sentence) <= startOf(spoken));
    const current = begun.pop();
    for (const chapter of chapters) {
      chapter.link.setAttribute("aria-current", String(chapter === current));
    }
  });
}
