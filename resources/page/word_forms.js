// The other forms of a word that a search should find. Words come folded: small, with no accents.

// One syllable that ends in one consonant doubles it: "stopping". So "noting" is not of "not".
const DOUBLES_ITS_END = /^(?:qu|[^aeiou])*[aeiou][^aeiouwxy]$/;
const TAKES_ES = /(?:[sxzo]|[cs]h)$/;
// At least four letters, and then what ends a noun or an adjective in many European languages.
const STEM_AND_ENDING = /^(.{4,}?)(?:[aeiouyаеиоуыяюіь]{1,2}[snrmхм]?|s)$/u;

/**
 * Return the words of which this may be the -ing or -ed form.
 * @param {string} word
 */
function verbBases(word) {
  const stem = /^(.*[aeiouy].*)(?:ing|ed)$/.exec(word)?.[1];
  if (!stem || word.endsWith("eed")) return [];
  if (/..([^aeiou])\1$/.test(stem)) return [stem, stem.slice(0, -1)]; // "calling", "running"
  return DOUBLES_ITS_END.test(stem) ? [`${stem}e`] : [stem, `${stem}e`];
}

/**
 * Return the word, and those of which it may be a regular English form.
 * @param {string} word
 */
function englishBases(word) {
  const bases = [word, ...verbBases(word)];
  if (/..ie[sd]$/.test(word)) bases.push(`${word.slice(0, -3)}y`);
  if (/..[^sui]s$/.test(word)) bases.push(word.slice(0, -1));
  if (/...es$/.test(word) && TAKES_ES.test(word.slice(0, -2))) bases.push(word.slice(0, -2));
  return bases;
}

/**
 * Return a word with its regular English forms. A form that does not exist does no harm.
 * @param {string} base
 */
function englishForms(base) {
  const allButLast = base.slice(0, -1);
  const forms = [base, `${base}s`];
  if (base.endsWith("e")) return [...forms, `${base}d`, `${base}ing`, `${allButLast}ing`];
  if (/[^aeiou]y$/.test(base)) forms.push(`${allButLast}ies`, `${allButLast}ied`);
  if (base.length > 2 && TAKES_ES.test(base)) forms.push(`${base}es`);
  if (!DOUBLES_ITS_END.test(base)) forms.push(`${base}ing`, `${base}ed`);
  const doubled = base + base.slice(-1);
  return [...forms, `${doubled}ing`, `${doubled}ed`];
}

/**
 * Return a regular expression's source that matches the word's forms.
 * @param {string} word Of letters, digits and apostrophes alone.
 * @param {string} language
 */
export function formsPattern(word, language) {
  if (/^(?:en|und|)(?:-|$)/.test(language)) {
    return englishBases(word).flatMap(englishForms).join("|");
  }
  const stem = STEM_AND_ENDING.exec(word)?.[1].replace(/(..)([bdgmnprt])\2$/, "$1$2");
  return `${stem ?? word}\\p{L}{0,3}`;
}
