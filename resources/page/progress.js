// How much of a talk the student has played, and where they stopped. It never leaves the browser.

import { recall, remember, rememberedKeys } from "./storage.js";

/** @typedef {[number, number]} Span A start and an end, in seconds. */

/**
 * @typedef {object} Talk
 * @property {string} course The course's id; empty for a page that was exported by itself.
 * @property {string} slug
 * @property {number} seconds The length of its recording.
 * @property {string} path The path of its page, which a learning platform changes with each upload.
 */

/**
 * @typedef {object} Progress
 * @property {Span[]} played In order, and apart from each other.
 * @property {number} length Of the recording, in seconds.
 * @property {number} place Where to go on, in seconds.
 * @property {number} placedAt When the place was saved, as Date.now() gives it.
 */

const NEAR_THE_END_S = 5; // whoever lacks no more than this has finished
const SAME_LENGTH_S = 1.5;
const NEGLIGIBLE_GAP_S = 0.5;

/** @param {string} path */
function withoutEnding(path) {
  return path.replace(/\.html$/, ""); // a host may leave it out
}

/** @param {Talk} talk */
function storageKey({ course, slug, path }) {
  return course ? `played ${course} ${slug}` : `played ${withoutEnding(path)}`;
}

/**
 * Return what pages of earlier releases stored, under "progress PATH": a place and a length.
 * Under another path, as after a new upload, a talk is known by its slug and its length.
 * @param {Talk} talk
 * @returns {Progress | null}
 */
function progressByPath(talk) {
  const sameName = rememberedKeys()
    .filter((key) => key.startsWith("progress ") && key.endsWith(`/${talk.slug}`))
    .map(recall)
    .filter((stored) => Math.abs(stored?.length - talk.seconds) < SAME_LENGTH_S)
    .sort((first, second) => second.seconds - first.seconds);
  const stored = recall(`progress ${withoutEnding(talk.path)}`) ?? sameName[0];
  if (!(stored?.seconds > 0 && stored.length > 0)) return null;
  return {
    played: [[0, stored.seconds]],
    length: stored.length,
    place: stored.seconds,
    placedAt: 0,
  };
}

/**
 * Return the talk's progress, which is empty if it was never played.
 * @param {Talk} talk
 * @returns {Progress}
 */
export function loadProgress(talk) {
  const stored = recall(storageKey(talk));
  if (Array.isArray(stored?.played) && stored.played.every(Array.isArray)) return stored;
  return progressByPath(talk) ?? { played: [], length: talk.seconds, place: 0, placedAt: 0 };
}

/**
 * Store the talk's progress.
 * @param {Talk} talk
 * @param {Progress} progress
 */
export function saveProgress(talk, progress) {
  remember(storageKey(talk), progress);
}

/**
 * Return the same stretches of time in order, with those that touch joined.
 * @param {Span[]} spans
 */
export function mergeSpans(spans) {
  /** @type {Span[]} */
  const merged = [];
  for (const [start, end] of [...spans].sort((first, second) => first[0] - second[0])) {
    const last = merged[merged.length - 1];
    if (last && start <= last[1] + NEGLIGIBLE_GAP_S) last[1] = Math.max(last[1], end);
    else if (end > start) merged.push([start, end]);
  }
  return merged;
}

/**
 * Add up the spans' lengths.
 * @param {Span[]} spans
 */
export function totalSeconds(spans) {
  return spans.reduce((sum, [start, end]) => sum + end - start, 0);
}

/**
 * Return the share of the recording that was really played, from 0 to 100.
 * @param {Progress} progress
 */
export function percentPlayed({ played, length }) {
  const seconds = totalSeconds(played);
  if (!(seconds > 0 && length > 0)) return 0;
  if (length - seconds <= Math.min(NEAR_THE_END_S, length / 10)) return 100;
  return Math.min(Math.round((100 * seconds) / length), 99);
}

/**
 * Return where to go on, in seconds. Whoever stopped at the end starts again from 0.
 * @param {Progress} progress
 */
export function placeToResume({ place, length }) {
  return place < length - NEAR_THE_END_S ? place : 0;
}
