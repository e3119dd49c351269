// Marking the spoken sentence, and keeping it in view.

import { isInView, isOutOfView, pinnedBar, reveal } from "./text.js";

const AFTER_RESIZE_MS = 400; // the browser itself scrolls meanwhile

/** This follows the speech until the student scrolls away, and again once they scroll back. */
export class Follower {
  /** @param {HTMLElement | null} backButton It shows while the following is off. */
  constructor(backButton) {
    this.backButton = backButton;
    this.isOn = true;
    /** @type {HTMLElement | null} */
    this.spoken = null;
    /** @type {Element | null} What is kept in view: the spoken sentence, or a hit just before it. */
    this.target = null;
    this.resizedAt = -Infinity;

    addEventListener("scroll", () => {
      if (performance.now() - this.resizedAt > AFTER_RESIZE_MS) this.noticeScroll();
    });
    let width = innerWidth;
    addEventListener("resize", () => {
      if (innerWidth === width) return; // a phone's address bar comes and goes as one scrolls
      width = innerWidth;
      this.resizedAt = performance.now();
      this.catchUp();
    });
    new ResizeObserver(() => this.catchUp()).observe(pinnedBar);
    backButton?.addEventListener("click", () => {
      this.follow(this.spoken);
      this.spoken?.focus({ preventScroll: true });
    });
  }

  /**
   * Mark the sentence that is spoken now.
   * @param {HTMLElement | null} sentence
   */
  markSpoken(sentence) {
    if (sentence === this.spoken) return;
    this.spoken?.classList.remove("spoken");
    sentence?.classList.add("spoken");
    this.spoken = sentence;
    this.target = sentence;
    this.catchUp();
  }

  /**
   * Turn the following on, and keep this in view until the next sentence is spoken.
   * @param {Element | null} target
   */
  follow(target) {
    this.target = target;
    this.setOn(true);
    this.catchUp();
  }

  /**
   * Scroll to something else, and stop following unless the spoken sentence stays in view.
   * @param {Element} part
   */
  lookAt(part) {
    reveal(part);
    this.target = this.spoken;
    if (this.spoken) this.setOn(isInView(this.spoken));
  }

  /** Keep the spoken sentence in view again, and no longer a hit. */
  forgetHit() {
    this.target = this.spoken;
  }

  /** Turn the following off or on, by what is in view after a scroll. */
  noticeScroll() {
    if (!this.spoken || !this.target) return;
    if (isInView(this.spoken)) this.setOn(true);
    else if (isOutOfView(this.spoken) && isOutOfView(this.target)) this.setOn(false);
  }

  /** @param {boolean} isOn */
  setOn(isOn) {
    this.isOn = isOn;
    if (this.backButton) this.backButton.hidden = isOn;
  }

  catchUp() {
    if (this.isOn && this.target) reveal(this.target);
  }
}
