// The controls under the player: captions, speed, and a link to the present moment.

import { replaceAddress, withLanguage, withQuery } from "./address.js";
import { dataNamed, find, formatClock, translate } from "./dom.js";
import { recall, remember } from "./storage.js";
import { sentenceAt, startOf } from "./text.js";
import { translationInto } from "./translations.js";

/** @typedef {import("./languages.js").LanguageMenu} LanguageMenu */

const NOTICE_MS = 4000;
const SLOWEST_RATE = 0.25;
const FASTEST_RATE = 4;

/**
 * Do this now, and again after Back, which may bring the page with choices that are out of date.
 * @param {() => void} restore
 */
function restoreOnEachShow(restore) {
  restore();
  addEventListener("pageshow", () => setTimeout(restore));
}

/**
 * Give a track its captions. They come with the page: a <track> would not load from a disk.
 * @param {TextTrack} track
 * @param {string} language A translation's, or "" for the original.
 */
function fillTrack(track, language) {
  if (track.mode === "disabled") track.mode = "hidden"; // or it would not tell its cues
  for (const cue of Array.from(track.cues ?? [])) track.removeCue(cue);
  const rows = translationInto(language)?.cues ?? dataNamed("cues").flat();
  for (const [startMs, endMs, words] of rows) {
    const escaped = words.replace(/&/g, "&amp;").replace(/</g, "&lt;");
    track.addCue(new VTTCue(startMs / 1000, endMs / 1000, escaped));
  }
}

/**
 * @param {HTMLMediaElement} player
 * @param {LanguageMenu} languages
 */
function offerCaptions(player, languages) {
  const checkbox = find("#captions", HTMLInputElement);
  const captionLine = document.getElementById("caption"); // where there is no picture to hold them
  const pageLanguage = document.documentElement.lang;
  const track = player.addTextTrack("captions", translate("captions"), pageLanguage);
  const isShowing = () => track.mode === "showing";

  /** @param {boolean} areOn */
  function show(areOn) {
    checkbox.checked = areOn;
    if (areOn !== isShowing()) track.mode = areOn ? "showing" : "hidden";
    if (captionLine) captionLine.hidden = !areOn;
  }

  /** @param {boolean} areOn */
  function choose(areOn) {
    show(areOn);
    remember("captions", areOn);
  }

  function showCaptionLine() {
    if (!captionLine) return;
    captionLine.lang = languages.chosen || pageLanguage;
    const cues = /** @type {VTTCue[]} */ (Array.from(track.activeCues ?? []));
    captionLine.textContent = cues.map((cue) => cue.getCueAsHTML().textContent).join("\n");
  }

  fillTrack(track, "");
  languages.onChange((language) => {
    fillTrack(track, language);
    showCaptionLine();
  });
  track.addEventListener("cuechange", showCaptionLine);
  player.textTracks.addEventListener("change", () => {
    if (checkbox.checked !== isShowing()) choose(isShowing());
  });
  checkbox.addEventListener("change", () => choose(checkbox.checked));
  restoreOnEachShow(() => show(recall("captions") ?? checkbox.checked));
}

/** @param {HTMLMediaElement} player */
function offerSpeed(player) {
  const menu = find("#speed", HTMLSelectElement);

  /** @param {number} rate */
  function show(rate) {
    const isListed = Array.from(menu.options).some((option) => Number(option.value) === rate);
    if (!isListed) menu.add(new Option(`${rate}×`, String(rate)));
    menu.value = String(rate);
    player.defaultPlaybackRate = rate;
    player.playbackRate = rate;
  }

  /** @param {number} rate */
  function choose(rate) {
    show(rate);
    remember("speed", rate);
  }

  menu.addEventListener("change", () => choose(Number(menu.value)));
  player.addEventListener("ratechange", () => {
    const rate = player.playbackRate;
    if (rate && rate !== Number(menu.value)) choose(rate);
  });
  restoreOnEachShow(() => {
    const rate = Number(recall("speed"));
    show(rate >= SLOWEST_RATE && rate <= FASTEST_RATE ? rate : Number(menu.value));
  });
}

/**
 * Copy a text, and tell whether the browser allowed it.
 * @param {string} address
 */
async function copyToClipboard(address) {
  try {
    await navigator.clipboard.writeText(address);
    return true;
  } catch {
    return false;
  }
}

/**
 * @param {HTMLMediaElement} player
 * @param {LanguageMenu} languages
 */
function offerLink(player, languages) {
  const link = find("#moment", HTMLAnchorElement);
  const notice = find("#said", HTMLElement);
  let noticeTimer = 0;

  function update() {
    // Whole seconds alone could lie in the sentence before.
    const sentence = sentenceAt(player.currentTime);
    const seconds = Math.max(Math.floor(player.currentTime), sentence ? startOf(sentence) : 0);
    link.href = `#t=${seconds}`;
    link.textContent = translate("link_to", formatClock(seconds));
  }

  player.addEventListener("timeupdate", update);
  link.addEventListener("click", async (event) => {
    event.preventDefault();
    update();
    const address = withLanguage(withQuery(link.href, ""), languages.chosen);
    const isCopied = await copyToClipboard(address);
    replaceAddress(isCopied ? link.href : address);
    notice.textContent = translate(isCopied ? "copied" : "in_address");
    clearTimeout(noticeTimer);
    noticeTimer = setTimeout(() => notice.replaceChildren(), NOTICE_MS);
  });
  update();
}

/**
 * Make the controls work, and show them.
 * @param {HTMLMediaElement} player
 * @param {LanguageMenu} languages
 */
export function offerControls(player, languages) {
  offerCaptions(player, languages);
  offerSpeed(player);
  offerLink(player, languages);
  find("#controls", HTMLElement).hidden = false;
}
