// Saving a lecture's progress while it plays.

import { replaceAddress } from "./address.js";
import { loadProgress, mergeSpans, saveProgress, totalSeconds } from "./progress.js";

const LONGEST_GLANCE_S = 60;

/**
 * This saves what was played, and the student's place.
 *
 * A visit through a search hit or a shared link is a glance: it leaves the saved place alone,
 * until the student has played on for a minute.
 */
export class ProgressKeeper {
  /**
   * @param {HTMLMediaElement} player
   * @param {import("./progress.js").Talk} talk
   */
  constructor(player, talk) {
    this.player = player;
    this.talk = talk;
    this.keepsPlace = false;
    this.playedBeforeGlance = 0;
    player.addEventListener("timeupdate", () => this.save());
    player.addEventListener("emptied", () => (this.playedBeforeGlance = 0));
  }

  /** Tell whether this step of the browser's history, reloaded or come back to, was no glance. */
  isReturnVisit() {
    return Boolean(history.state?.keepsPlace);
  }

  /** Leave the saved place alone for now. */
  startGlance() {
    this.keepsPlace = false;
    this.playedBeforeGlance = totalSeconds(this.playedSpans());
  }

  /** Move the saved place along with the player from now on. */
  startKeepingPlace() {
    this.keepsPlace = true;
    replaceAddress(location.href, { keepsPlace: true });
  }

  /** @returns {import("./progress.js").Span[]} */
  playedSpans() {
    const { played } = this.player;
    return Array.from({ length: played.length }, (_, index) => [
      played.start(index),
      played.end(index),
    ]);
  }

  save() {
    const { currentTime, duration } = this.player;
    if (!(currentTime > 0 && Number.isFinite(duration))) return;
    const played = this.playedSpans();
    if (!this.keepsPlace && totalSeconds(played) - this.playedBeforeGlance > LONGEST_GLANCE_S) {
      this.startKeepingPlace();
    }
    const progress = loadProgress(this.talk); // anew, since another tab may have added to it
    progress.played = mergeSpans([...progress.played, ...played]);
    progress.length = duration;
    if (this.keepsPlace) {
      progress.place = currentTime;
      progress.placedAt = Date.now();
    }
    saveProgress(this.talk, progress);
  }
}
