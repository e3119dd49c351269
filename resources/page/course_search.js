// The index's search through all of a course's talks.

import { queryInAddress, replaceAddress, withLanguage, withQuery } from "./address.js";
import { create, dataNamed, find, findAll, formatClock, loadDataFile, translate } from "./dom.js";
import { Query, fold } from "./query.js";

/**
 * @typedef {object} Passage A talk's title, a heading, a sentence or a slide's text.
 * @property {string} page
 * @property {string} title The talk's.
 * @property {string} anchor Its place on the page.
 * @property {string} text
 * @property {string} folded
 * @property {string} translation The code of the one that it is from, or "".
 */

/** @typedef {[page: string, title: string, rows: [string, string][]]} SearchData */

const HITS_AT_ONCE = 50;

/**
 * Return the passages of all the talks whose search data has loaded.
 * @param {string} language A talk that has no translation into it gives its original.
 * @returns {Passage[]}
 */
function readPassages(language) {
  /** @type {SearchData[]} */
  const talks = dataNamed("passages");
  /** @type {SearchData[]} */
  const translatedTalks = language ? dataNamed(`passages-${language}`) : [];
  return talks.flatMap(([page, title, originalRows]) => {
    const rows = translatedTalks.find(([translatedPage]) => translatedPage === page)?.[2];
    const talk = { page, title, translation: rows ? language : "" };
    return (rows ?? originalRows).map(([text, anchor]) => ({
      ...talk,
      anchor,
      text,
      folded: fold(text),
    }));
  });
}

/** @type {Map<string, Promise<boolean>>} */
const loadsByLanguage = new Map();

/**
 * Load a language's search data, once, and tell whether all of it came.
 * @param {string} language
 */
function loadTranslations(language) {
  /** @type {string[]} */
  const addresses = dataNamed("translated")[0][language] ?? [];
  const load =
    loadsByLanguage.get(language) ??
    Promise.all(addresses.map(loadDataFile)).then((outcomes) => outcomes.every(Boolean));
  loadsByLanguage.set(language, load);
  return load;
}

/**
 * Make a hit's entry in the list.
 * @param {Passage} passage
 * @param {Query} query
 * @param {string} typed
 */
function createHit({ page, title, anchor, text, translation }, query, typed) {
  const time = anchor.startsWith("t=") ? ` · ${formatClock(Number(anchor.slice(2)))}` : "";
  const address = withQuery(anchor ? `${page}#${anchor}` : page, typed);
  const attributes = translation ? { dir: "auto", lang: translation } : { dir: "auto" };
  const link = create(
    "a",
    { href: withLanguage(address, translation) },
    create("small", {}, create("bdi", {}, title), time),
    create("span", attributes, ...query.highlight(text.replace(/\n/g, " · "))),
  );
  return create("li", {}, link);
}

/**
 * Make the search field work. The talks' search data must have had its chance to load.
 * @param {import("./languages.js").LanguageMenu} languages
 */
export function offerCourseSearch(languages) {
  const form = find("#search", HTMLFormElement);
  const field = find("input", HTMLInputElement, form);
  const count = find("output", HTMLOutputElement, form);
  const hitList = find("#hits", HTMLElement);
  const moreButton = find("#more", HTMLButtonElement);
  const lacksOriginals = dataNamed("passages").length < findAll(".talk").length;
  let isIncomplete = lacksOriginals;
  let searchedLanguage = "";
  /** @type {Passage[] | null} */
  let passages = null;
  /** @type {Passage[]} */
  let hits = [];
  let query = new Query("");

  function allPassages() {
    passages = passages ?? readPassages(searchedLanguage);
    return passages;
  }

  function listMoreHits() {
    const listed = hitList.children.length;
    const next = hits.slice(listed, listed + HITS_AT_ONCE);
    hitList.append(...next.map((passage) => createHit(passage, query, field.value)));
    moreButton.hidden = hitList.children.length === hits.length;
  }

  function search() {
    query = new Query(field.value, searchedLanguage);
    const searched = query.isEmpty ? [] : allPassages();
    const matching = searched.filter(({ folded }) => query.matches(folded));
    hits = [
      ...matching.filter(({ folded }) => query.matchesExactly(folded)),
      ...matching.filter(({ folded }) => !query.matchesExactly(folded)),
    ];
    hitList.replaceChildren();
    listMoreHits();
    hitList.hidden = hits.length === 0;
    find("#lectures", HTMLElement).hidden = !query.isEmpty;
    find("#incomplete", HTMLElement).hidden = query.isEmpty || !isIncomplete;
    if (hits.length) count.value = translate("found", hits.length);
    else count.value = query.isEmpty || isIncomplete ? "" : translate("none");
  }

  /** @param {string} language */
  async function followLanguage(language) {
    const isWhole = await loadTranslations(language);
    if (language !== languages.chosen) return;
    searchedLanguage = language;
    isIncomplete = lacksOriginals || !isWhole;
    passages = null;
    search();
  }

  languages.onChange(followLanguage);
  field.addEventListener("focus", () => setTimeout(allPassages)); // before the first key
  field.addEventListener("input", () => {
    search();
    replaceAddress(withQuery(location.href, field.value));
  });
  moreButton.addEventListener("click", () => {
    const listed = hitList.children.length;
    listMoreHits();
    findAll("a", hitList)[listed]?.focus();
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    hitList.querySelector("a")?.focus();
  });
  field.value = field.value || queryInAddress(); // the student may have typed while the data came
  if (languages.chosen) followLanguage(languages.chosen);
  else search();
}
