// Moving the player and the text together.

import { replaceAddress } from "./address.js";
import { find } from "./dom.js";
import { sentenceAt, startOf } from "./text.js";

const SAME_TIME_S = 0.1;

/** This seeks and plays, and tells the follower what is spoken. */
export class Playback {
  /**
   * @param {HTMLMediaElement} player
   * @param {import("./following.js").Follower} follower
   */
  constructor(player, follower) {
    this.player = player;
    this.follower = follower;
    /** @type {number | null} Where the page itself is sending the player, until that is there. */
    this.destination = null;
    /** @type {Promise<unknown> | null} */
    this.download = null;

    player.addEventListener("timeupdate", () => {
      if (this.destination === null) follower.markSpoken(sentenceAt(player.currentTime));
    });
    player.addEventListener("seeking", () => {
      const distance = Math.abs(player.currentTime - (this.destination ?? Infinity));
      this.destination = null;
      if (distance < SAME_TIME_S) return;
      follower.markSpoken(sentenceAt(player.currentTime)); // the student used the seek bar
      follower.follow(follower.spoken);
    });
    const showFailure = () => (find("#missing", HTMLElement).hidden = false);
    player.addEventListener("error", showFailure);
    if (player.error) showFailure();
  }

  /**
   * Play from the start of a sentence, and put its time in the address.
   * @param {HTMLElement} sentence
   */
  playFrom(sentence) {
    const seconds = Math.max(startOf(sentence), 0);
    replaceAddress(`#t=${seconds}`);
    this.follower.markSpoken(sentence);
    this.follower.follow(sentence);
    this.seek(seconds, { plays: true });
  }

  /** Pause, or go on from where the player is. */
  toggle() {
    if (this.player.paused) this.play();
    else this.player.pause();
  }

  play() {
    this.player.play().catch(() => {
      // The browser wants a tap first, or the recording failed, which the page says already.
    });
  }

  /**
   * Send the player to a time, as soon as it can go there.
   * @param {number} seconds
   * @param {{plays: boolean}} options
   */
  async seek(seconds, { plays }) {
    const { player } = this;
    this.destination = seconds;
    if (!player.readyState) {
      if (plays) this.play(); // a phone that saves data loads nothing before
      await this.metadataLoaded();
    }
    if (seconds && !this.canSeek()) {
      player.pause();
      this.download = this.download ?? this.downloadWhole();
      await this.download;
    }
    if (Math.abs(player.currentTime - seconds) > 0.001) player.currentTime = seconds;
    else this.destination = null;
    if (plays) this.play();
  }

  metadataLoaded() {
    return new Promise((resolve) => {
      this.player.addEventListener("loadedmetadata", resolve, { once: true });
    });
  }

  /** A server that gives no part of a file lets a player jump only once it has the whole. */
  canSeek() {
    const { seekable } = this.player;
    return !location.protocol.startsWith("http") || (seekable.length > 0 && seekable.end(0) > 0);
  }

  async downloadWhole() {
    try {
      const response = await fetch(this.player.src);
      if (!response.ok) return;
      this.player.src = URL.createObjectURL(await response.blob());
      await this.metadataLoaded();
    } catch {
      // It still plays from its start.
    }
  }
}
