// The index's search through all of a course's talks.

import { queryInAddress, replaceAddress, withQuery } from "./address.js";
import { create, dataNamed, find, findAll, formatClock, translate } from "./dom.js";
import { Query, fold } from "./query.js";

/**
 * @typedef {object} Passage A talk's title, a heading, a sentence or a slide's text.
 * @property {string} page
 * @property {string} title The talk's.
 * @property {string} anchor Its place on the page.
 * @property {string} text
 * @property {string} folded
 */

const HITS_AT_ONCE = 50;

/**
 * Return the passages of all the talks whose search data has loaded.
 * @returns {Passage[]}
 */
function readPassages() {
  /** @type {[string, string, [string, string][]][]} */
  const talks = dataNamed("passages");
  return talks.flatMap(([page, title, rows]) =>
    rows.map(([text, anchor]) => ({ page, title, anchor, text, folded: fold(text) })),
  );
}

/**
 * Make a hit's entry in the list.
 * @param {Passage} passage
 * @param {Query} query
 * @param {string} typed
 */
function createHit({ page, title, anchor, text }, query, typed) {
  const time = anchor.startsWith("t=") ? ` · ${formatClock(Number(anchor.slice(2)))}` : "";
  const link = create(
    "a",
    { href: withQuery(anchor ? `${page}#${anchor}` : page, typed) },
    create("small", {}, create("bdi", {}, title), time),
    create("span", { dir: "auto" }, ...query.highlight(text.replace(/\n/g, " · "))),
  );
  return create("li", {}, link);
}

/** Make the search field work. The talks' search data must have had its chance to load. */
export function offerCourseSearch() {
  const form = find("#search", HTMLFormElement);
  const field = find("input", HTMLInputElement, form);
  const count = find("output", HTMLOutputElement, form);
  const hitList = find("#hits", HTMLElement);
  const moreButton = find("#more", HTMLButtonElement);
  const isIncomplete = dataNamed("passages").length < findAll(".talk").length;
  /** @type {Passage[] | null} */
  let passages = null;
  /** @type {Passage[]} */
  let hits = [];
  let query = new Query("");

  function allPassages() {
    passages = passages ?? readPassages();
    return passages;
  }

  function listMoreHits() {
    const listed = hitList.children.length;
    const next = hits.slice(listed, listed + HITS_AT_ONCE);
    hitList.append(...next.map((passage) => createHit(passage, query, field.value)));
    moreButton.hidden = hitList.children.length === hits.length;
  }

  function search() {
    query = new Query(field.value);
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
  search();
}
