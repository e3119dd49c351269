// The search of both the index and a lecture. A passage matches if it has each of the query's
// words, in any form, and each phrase in quotes just as it is written.

import { create } from "./dom.js";
import { formsPattern } from "./word_forms.js";

// Only marks that a reader may leave out are dropped: not those of kana or of Indic vowels.
const ACCENTS = /[\u0300-\u036f\u0591-\u05c7\u064b-\u0652]|[\u0640\u00ad\u200b-\u200f\u2060]/g;
/** @type {Record<string, string>} */
const PLAIN_LETTERS = {
  ß: "ss", ø: "o", ł: "l", đ: "d", ı: "i", ς: "σ", æ: "ae", œ: "oe", "’": "'", "-": " ",
};
const QUOTES = /["“”„«»「」『』《》]/;
const EDGE_MARKS = /^[\p{Pi}\p{Pf}\p{Ps}'¿¡]+|[\p{Pi}\p{Pf}\p{Pe}'?!.,:;。、؟،।]+$/gu;
// Scripts without capitals often have no spaces either, so only these letters bound a word.
const CASED = "\\p{Lu}\\p{Ll}\\d";
const CASED_WORD = new RegExp(`^[${CASED}']+$`, "u");
const CASED_START = new RegExp(`^[${CASED}]`, "u");
const CASED_END = new RegExp(`[${CASED}]$`, "u");
// Every pattern has two groups: what comes before the hit, and the hit. Safari before 16.4
// cannot look behind.
const WORD_START = `(^|[^${CASED}])`;
const ANYWHERE = "()";
const WORD_END = `(?![${CASED}])`;
const SHORT_WORD = 3; // letters; so short a word is not looked for inside others

/**
 * Return the text in small letters and without accents, as the search compares it.
 * @param {string} text
 */
export function fold(text) {
  const bare = text.normalize("NFKD").toLowerCase().replace(ACCENTS, "").normalize("NFC");
  return bare.replace(/[ßøłđıςæœ’-]/g, (letter) => PLAIN_LETTERS[letter]);
}

/** @param {string} text */
function escapeForPattern(text) {
  return text.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");
}

/** @param {string} text */
function splitWords(text) {
  return text.split(/\s+/).map((word) => word.replace(EDGE_MARKS, "")).filter(Boolean);
}

/**
 * Return patterns of which any finds the word: its forms, and longer words that hold it.
 * @param {string} word
 * @param {string} language
 */
function wordPatterns(word, language) {
  if (!CASED_WORD.test(word)) return [new RegExp(`${ANYWHERE}(${escapeForPattern(word)})`, "gu")];
  const bare = word.replace(/'s$/, "");
  const start = bare.length > SHORT_WORD ? ANYWHERE : WORD_START;
  const patterns = [new RegExp(`${start}(${bare})`, "gu")];
  if (bare.length >= SHORT_WORD) {
    patterns.push(new RegExp(`${WORD_START}(${formsPattern(bare, language)})${WORD_END}`, "gu"));
  }
  return patterns;
}

/**
 * Return a pattern for just these words in a row, with any punctuation between them.
 * @param {string[]} words
 * @param {boolean} isClosed False while the last word may still be half typed.
 */
function phrasePattern(words, isClosed) {
  const phrase = words.map(escapeForPattern).join("[^\\p{L}\\p{N}]+");
  const start = CASED_START.test(words[0]) ? WORD_START : ANYWHERE;
  const end = isClosed && CASED_END.test(words[words.length - 1]) ? WORD_END : "";
  return new RegExp(`${start}(${phrase})${end}`, "gu");
}

/** This is what a student typed into a search field. */
export class Query {
  /**
   * @param {string} text
   * @param {string} translation The code of the one that is searched, or "" for the original.
   */
  constructor(text, translation = "") {
    const language = translation || document.documentElement.lang;
    const parts = fold(text).split(QUOTES).map(splitWords);
    /** @type {RegExp[][]} For each word or phrase, the patterns of which one must match. */
    this.terms = parts.flatMap((words, index) => {
      const isQuoted = index % 2 === 1 && words.length > 0;
      if (isQuoted) return [[phrasePattern(words, index < parts.length - 1)]];
      return words.map((word) => wordPatterns(word, language));
    });
    this.isEmpty = this.terms.length === 0;
    this.wholePhrase = this.isEmpty ? null : phrasePattern(parts.flat(), true);
  }

  /**
   * Tell whether a folded passage has all the terms.
   * @param {string} folded
   */
  matches(folded) {
    const isFound = (/** @type {RegExp} */ pattern) => folded.search(pattern) >= 0;
    return !this.isEmpty && this.terms.every((patterns) => patterns.some(isFound));
  }

  /**
   * Tell whether a folded passage has the very words in a row, which makes it a better hit.
   * @param {string} folded
   */
  matchesExactly(folded) {
    return this.wholePhrase !== null && folded.search(this.wholePhrase) >= 0;
  }

  /**
   * Return the text as nodes, with a <mark> around each hit.
   * @param {string} text
   */
  highlight(text) {
    const letters = text.match(/\P{M}\p{M}*|\p{M}+/gu) ?? [];
    const foldedLetters = letters.map(fold);
    // Folding changes lengths, so this leads from a place in the folded text back to its letter.
    const letterAt = foldedLetters.flatMap((folded, index) => Array(folded.length).fill(index));
    const isHit = letters.map(() => false);
    for (const pattern of this.terms.flat()) {
      for (const match of foldedLetters.join("").matchAll(pattern)) {
        const start = match.index + match[1].length;
        isHit.fill(true, letterAt[start], letterAt[start + match[2].length - 1] + 1);
      }
    }
    const nodes = [];
    let runStart = 0;
    for (let index = 1; index <= letters.length; index++) {
      if (isHit[index] === isHit[runStart]) continue;
      const run = letters.slice(runStart, index).join("");
      nodes.push(isHit[runStart] ? create("mark", {}, run) : run);
      runStart = index;
    }
    return nodes;
  }
}
