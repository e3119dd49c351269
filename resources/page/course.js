// The script of a course's index: each talk's progress, Continue, and the search.

import { offerCourseSearch } from "./course_search.js";
import { create, dataNamed, find, findAll, formatClock, translate } from "./dom.js";
import { LanguageMenu } from "./languages.js";
import { loadProgress, percentPlayed, placeToResume } from "./progress.js";

/** @typedef {{card: HTMLElement, progress: import("./progress.js").Progress}} ListedTalk */

/**
 * Return a talk's card with its progress.
 * @param {HTMLElement} card
 * @returns {ListedTalk}
 */
function readCard(card) {
  const progress = loadProgress({
    course: dataNamed("course")[0],
    slug: card.dataset.slug ?? "",
    seconds: Number(card.dataset.seconds),
    path: find(".title a", HTMLAnchorElement, card).pathname,
  });
  return { card, progress };
}

/** @param {ListedTalk} talk */
function showProgress({ card, progress }) {
  card.querySelector(".progress")?.remove();
  const percent = percentPlayed(progress);
  if (!percent) return;
  const bar = create("progress", { max: 100, value: percent });
  const line = create("label", { className: "progress" }, bar, translate("watched", percent));
  find(".title", HTMLElement, card).after(line);
}

/**
 * Return the talk that the student was last in, or the next one if they finished that.
 * @param {ListedTalk[]} talks
 */
function talkToContinue(talks) {
  const begun = talks.filter(({ progress }) => progress.place > 0);
  begun.sort((first, second) => first.progress.placedAt - second.progress.placedAt);
  const latest = begun.pop();
  if (!latest || placeToResume(latest.progress)) return latest;
  const later = talks.slice(talks.indexOf(latest) + 1);
  return later.find(({ progress }) => percentPlayed(progress) < 100);
}

/** @param {ListedTalk | undefined} talk */
function showContinue(talk) {
  const offer = find("#continue", HTMLAnchorElement);
  offer.hidden = !talk;
  if (!talk) return;
  const link = find(".title a", HTMLAnchorElement, talk.card);
  const place = placeToResume(talk.progress);
  offer.href = link.href;
  find("bdi", HTMLElement, offer).textContent = link.textContent;
  find(".place", HTMLElement, offer).textContent = place ? formatClock(place) : "";
}

function showAllProgress() {
  const talks = findAll(".talk").map(readCard);
  talks.forEach(showProgress);
  showContinue(talkToContinue(talks));
}

showAllProgress();
addEventListener("pageshow", showAllProgress); // Back may bring the page as it was left
find("#search", HTMLElement).hidden = false;
const languages = new LanguageMenu();
languages.offer(() => true); // a translation's data is loaded once it is chosen
// This event waits for the search data.
document.addEventListener("DOMContentLoaded", () => offerCourseSearch(languages));
