// A lecture's translations, and putting one in the place of its text.

import { dataNamed } from "./dom.js";
import { sentences } from "./text.js";

/**
 * @typedef {object} Translation
 * @property {string} language
 * @property {string[]} sentences One for each of the page's; empty where the original must do.
 * @property {[number, number, string][]} cues Each has its start and end in ms, and its text.
 */

/** @type {Translation[]} */
const translations = dataNamed("translations").flat();
const originals = translations.length
  ? sentences.map(({ textContent, lang }) => ({ textContent, lang }))
  : [];

/**
 * Return the translation into a language, if its data has loaded.
 * @param {string} language
 */
export function translationInto(language) {
  return translations.find((translation) => translation.language === language);
}

/**
 * Show the text in a translation or, for "", in the original. Each sentence keeps its element.
 * @param {string} language
 */
export function showTextIn(language) {
  const texts = translationInto(language)?.sentences ?? [];
  sentences.forEach((sentence, index) => {
    const shown = texts[index] ? { textContent: texts[index], lang: language } : originals[index];
    Object.assign(sentence, shown);
    if (!shown.lang) sentence.removeAttribute("lang");
  });
}
