// The script of a lecture's page. It joins the player, the text and the search.

import { timeInAddress } from "./address.js";
import { offerChapters } from "./chapters.js";
import { offerControls } from "./controls.js";
import { dataNamed, findAll } from "./dom.js";
import { Follower } from "./following.js";
import { LanguageMenu } from "./languages.js";
import { LectureSearch } from "./lecture_search.js";
import { offerNextLecture } from "./next_lecture.js";
import { Playback } from "./playback.js";
import { loadProgress, placeToResume } from "./progress.js";
import { ProgressKeeper } from "./progress_keeper.js";
import { keepTargetsUncovered, keepingPlace, sentenceAfter, sentenceAt, startOf, text } from "./text.js";
import { playOnClick, playOnKeys } from "./text_input.js";
import { showTextIn, translationInto } from "./translations.js";

const SAME_START_S = 0.006; // the index's links give hundredths of a second

const player = /** @type {HTMLMediaElement | null} */ (document.getElementById("player"));
/** @type {import("./progress.js").Talk} */
const talk = { ...dataNamed("talk")[0], path: location.pathname };
const follower = new Follower(document.getElementById("follow"));
const playback = player && new Playback(player, follower);
const progressKeeper = player && new ProgressKeeper(player, talk);

/**
 * Show the text at a time, and send the player there.
 * @param {number} seconds
 * @param {{plays: boolean}} options
 */
function goToTime(seconds, options) {
  follower.markSpoken(sentenceAt(seconds));
  follower.follow(follower.spoken);
  playback?.seek(seconds, options);
}

/**
 * Go where the address says, and return the parts of the text that it names.
 * @returns {Element[]}
 */
function goToAddress() {
  progressKeeper?.startGlance();
  const seconds = timeInAddress();
  if (seconds === null) {
    const part = document.getElementById(location.hash.slice(1));
    return part ? [part] : [];
  }
  goToTime(seconds, { plays: true });
  const { spoken } = follower;
  const headings = findAll("h2", text).filter((heading) => sentenceAfter(heading) === spoken);
  const slides = findAll("figure", text).filter(
    (slide) => Math.abs(startOf(slide) - seconds) < SAME_START_S,
  );
  if (headings.length) follower.follow(headings[0]);
  return [...headings, ...slides, ...(spoken ? [spoken] : [])];
}

/**
 * Go to the address's place or to the saved one, and return the parts of the text that are there.
 * @returns {Element[]}
 */
function arrive() {
  // After a reload or Back, the student has played on since the address was set.
  if (!progressKeeper || (location.hash && !progressKeeper.isReturnVisit())) return goToAddress();
  progressKeeper.startKeepingPlace();
  const place = placeToResume(loadProgress(talk));
  if (place) goToTime(place, { plays: false });
  return follower.spoken ? [follower.spoken] : [];
}

// First all that makes the pinned bar taller, and only then any scrolling.
const search = new LectureSearch(follower);
const languages = new LanguageMenu();
languages.onChange((language) => {
  keepingPlace(() => showTextIn(language));
  search.followLanguage(language);
  follower.catchUp();
});
if (playback) {
  offerControls(playback.player, languages);
  playOnClick(playback);
  playOnKeys(playback);
  document.body.classList.add("plays");
}
languages.offer((language) => translationInto(language) !== undefined);
offerChapters(playback);
offerNextLecture(player);
keepTargetsUncovered();
search.searchFromAddress(arrive());
if (player) history.scrollRestoration = follower.spoken ? "manual" : "auto";

addEventListener("hashchange", goToAddress);
addEventListener("pageshow", ({ persisted }) => {
  // Back has brought the page as it was left: scrolled to the link that led away.
  if (persisted) follower.follow(follower.spoken);
});
addEventListener("beforeprint", () => {
  for (const image of document.images) image.loading = "eager";
});
