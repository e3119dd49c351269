// Playing from the text, by a click, a tap or the keyboard.

import { findAll } from "./dom.js";
import { isOutOfView, reveal, sentenceAfter, sentences, text } from "./text.js";

/** @typedef {import("./playback.js").Playback} Playback */

const DOUBLE_CLICK_MS = 300;

/**
 * Play from the sentence, time stamp or slide that is clicked.
 * @param {Playback} playback
 */
export function playOnClick(playback) {
  let clickTimer = 0;
  text.addEventListener("mousedown", () => clearTimeout(clickTimer));
  text.addEventListener("click", (event) => {
    if (!(event.target instanceof Element)) return;
    const clicked = event.target.closest(".s, .time, figure img");
    if (!(clicked instanceof HTMLElement)) return;
    const sentence = clicked.matches(".s") ? clicked : sentenceAfter(clicked);
    if (!sentence) return;
    if (clicked.matches(".time")) {
      event.preventDefault();
      playback.playFrom(sentence);
      sentence.focus({ preventScroll: true });
    } else if (event.detail < 2) {
      // A double click, or a drag, selects words to copy.
      clickTimer = setTimeout(() => {
        if (!getSelection()?.toString()) playback.playFrom(sentence);
      }, DOUBLE_CLICK_MS);
    }
  });
}

/**
 * Make the whole text one stop of Tab, so that the pinned controls are always next to it.
 * Arrow keys move through its sentences and slides, Enter plays a sentence, and Space pauses.
 * @param {Playback} playback
 */
export function playOnKeys(playback) {
  if (!sentences.length) return;
  const { player, follower } = playback;
  const items = findAll(".s, summary", text);
  let tabStop = sentences[0];

  /** @param {HTMLElement} item */
  function moveTabStop(item) {
    tabStop.tabIndex = -1;
    tabStop.removeAttribute("aria-describedby");
    tabStop = item;
    tabStop.tabIndex = 0;
    tabStop.setAttribute("aria-describedby", "keys");
  }

  /** @param {number} step 1 or -1 */
  function moveFocus(step) {
    const isLeftBehind = follower.isOn && isOutOfView(tabStop);
    const from = isLeftBehind && follower.spoken ? follower.spoken : tabStop;
    const shown = items.filter((item) => !item.closest("[hidden]"));
    const next = shown[shown.indexOf(from) + step];
    if (!next) return;
    next.focus({ preventScroll: true });
    reveal(next);
  }

  for (const element of [...items, ...findAll(".time", text)]) element.tabIndex = -1;
  moveTabStop(tabStop);
  const moveTabStopToSpoken = () => {
    const { spoken } = follower;
    if (spoken && spoken !== tabStop && document.activeElement !== tabStop) moveTabStop(spoken);
  };
  player.addEventListener("timeupdate", moveTabStopToSpoken);
  text.addEventListener("focusout", () => setTimeout(moveTabStopToSpoken));
  text.addEventListener("focusin", ({ target }) => {
    if (target instanceof HTMLElement && items.includes(target)) moveTabStop(target);
  });
  text.addEventListener("keydown", (event) => {
    const hasModifier = event.shiftKey || event.ctrlKey || event.metaKey || event.altKey;
    if (event.target !== tabStop || hasModifier) return;
    const rightward = document.dir === "rtl" ? -1 : 1;
    /** @type {Record<string, number>} */
    const steps = { ArrowDown: 1, ArrowUp: -1, ArrowRight: rightward, ArrowLeft: -rightward };
    const isSentence = tabStop.matches(".s");
    if (event.key in steps) moveFocus(steps[event.key]);
    else if (isSentence && event.key === " ") playback.toggle();
    else if (isSentence && event.key === "Enter") playback.playFrom(tabStop);
    else return;
    event.preventDefault();
  });
}
