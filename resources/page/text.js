// A lecture's text: its sentences and their times, and the part of the window in which it shows.

import { find, findAll } from "./dom.js";

const ROUNDING_S = 0.05; // a player may land a little before the time that it was given

export const text = find("main", HTMLElement);
export const pinnedBar = find("aside", HTMLElement);
export const sentences = findAll(".s", text);

/**
 * Return when a sentence or a slide starts, in seconds.
 * @param {HTMLElement} part
 */
export function startOf(part) {
  return Number(part.dataset.start);
}

/**
 * Return the last sentence that has started by then, or null.
 * @param {number} seconds
 */
export function sentenceAt(seconds) {
  for (let index = sentences.length - 1; index >= 0; index--) {
    if (startOf(sentences[index]) <= seconds + ROUNDING_S) return sentences[index];
  }
  return null;
}

/**
 * Return the first sentence after a heading, a time stamp or a slide.
 * @param {Element} part
 */
export function sentenceAfter(part) {
  return sentences.find(
    (sentence) => part.compareDocumentPosition(sentence) & Node.DOCUMENT_POSITION_FOLLOWING,
  );
}

/** Return how much of the window's top the pinned bar covers: none, if it is beside the text. */
export function coveredHeight() {
  const barBox = pinnedBar.getBoundingClientRect();
  const textBox = text.getBoundingClientRect();
  const isAbove = barBox.left < textBox.right - 1 && textBox.left < barBox.right - 1;
  return isAbove && getComputedStyle(pinnedBar).position === "sticky" ? barBox.height : 0;
}

/**
 * Tell whether all of it shows, or as much as the window has room for.
 * @param {Element} part
 */
export function isInView(part) {
  const { top, bottom, height } = part.getBoundingClientRect();
  const covered = coveredHeight();
  const visibleHeight = Math.min(bottom, innerHeight) - Math.max(top, covered);
  return visibleHeight >= Math.min(height, innerHeight - covered) - 3;
}

/**
 * Tell whether none of it shows.
 * @param {Element} part
 */
export function isOutOfView(part) {
  const { top, bottom } = part.getBoundingClientRect();
  return bottom <= coveredHeight() || top >= innerHeight;
}

/**
 * Unless it is in view, scroll it a third of the way down the free part of the window.
 * @param {Element} part
 */
export function reveal(part) {
  if (isInView(part)) return;
  const { top, height } = part.getBoundingClientRect();
  const covered = coveredHeight();
  scrollBy(0, top - covered - Math.max((innerHeight - covered - height) / 3, 2));
}

/**
 * Change the sentences, and leave the first that is in view where it is.
 * @param {() => void} change
 */
export function keepingPlace(change) {
  const covered = coveredHeight();
  const first = sentences.find((sentence) => sentence.getBoundingClientRect().bottom > covered);
  const topBefore = first?.getBoundingClientRect().top ?? 0;
  change();
  if (first && scrollY) scrollBy(0, first.getBoundingClientRect().top - topBefore);
}

/**
 * Keep the pinned bar from covering what a link or the keyboard leads to.
 *
 * The margin is on the text's parts. With scroll-padding on the root, a browser would take the
 * bar's own controls for covered, and scroll the page away whenever one gets the focus.
 */
export function keepTargetsUncovered() {
  const setMargin = () => text.style.setProperty("--covered", `${coveredHeight()}px`);
  setMargin();
  new ResizeObserver(setMargin).observe(pinnedBar);

  let usesKeyboard = false;
  addEventListener("keydown", () => (usesKeyboard = true), true);
  addEventListener("pointerdown", () => (usesKeyboard = false), true);
  text.addEventListener("focusin", ({ target, relatedTarget }) => {
    // The focus comes from nowhere when the student returns from another window.
    if (usesKeyboard && relatedTarget && target instanceof Element) reveal(target);
  });
}
