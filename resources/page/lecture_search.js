// The search inside one lecture.

import { queryInAddress, replaceAddress, withQuery } from "./address.js";
import { find, findAll, translate } from "./dom.js";
import { Query, fold } from "./query.js";
import { text } from "./text.js";

/** This marks the passages that match the search field, and steps through them. */
export class LectureSearch {
  /** @param {import("./following.js").Follower} follower */
  constructor(follower) {
    const form = find("#search", HTMLFormElement);
    this.follower = follower;
    this.field = find("input", HTMLInputElement, form);
    this.count = find("output", HTMLOutputElement, form);
    this.passages = findAll("h2, .s, .slide-text", text);
    /** @type {string[] | null} The passages' folded texts, once they are needed. */
    this.folded = null;
    this.searchOnlySlides = findAll("figure[hidden]", text);
    this.translation = "";
    this.query = new Query("");
    /** @type {HTMLElement[]} */
    this.hits = [];
    this.current = 0;

    this.field.addEventListener("input", () => {
      this.markHits();
      this.goToHit(this.bestHit());
      replaceAddress(withQuery(location.href, this.field.value));
    });
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.goToHit(this.current + 1);
    });
    const previousButton = find("button", HTMLButtonElement, form);
    previousButton.addEventListener("click", () => this.goToHit(this.current - 1));
    form.hidden = false;
  }

  /**
   * Run the address's query, and start at the hit where the student arrived.
   * @param {Element[]} arrivedAt The parts of the text that the address names.
   */
  searchFromAddress(arrivedAt) {
    this.field.value = queryInAddress();
    if (!this.field.value) return;
    this.markHits();
    const hitsThere = this.hits.filter((hit) => arrivedAt.some((part) => part.contains(hit)));
    if (hitsThere.length) {
      this.follower.follow(this.selectHit(this.hits.indexOf(hitsThere[0])));
    } else if (arrivedAt.length) {
      this.selectHit(this.bestHit());
      this.follower.catchUp();
    } else {
      this.goToHit(this.bestHit());
    }
  }

  /**
   * Search again, since the text is in another language now.
   * @param {string} translation
   */
  followLanguage(translation) {
    this.translation = translation;
    this.folded = null;
    this.markHits();
    this.selectHit(this.bestHit());
  }

  markHits() {
    for (const hit of this.hits) hit.replaceChildren(hit.textContent ?? "");
    const query = new Query(this.field.value, this.translation);
    const folded = this.folded ?? this.passages.map((passage) => fold(passage.textContent ?? ""));
    this.query = query;
    this.folded = folded;
    this.hits = this.passages.filter((_, index) => query.matches(folded[index]));
    for (const hit of this.hits) hit.replaceChildren(...query.highlight(hit.textContent ?? ""));
    for (const slide of this.searchOnlySlides) slide.hidden = !slide.querySelector("mark");
    this.follower.forgetHit();

    const isIncomplete = document.getElementById("rest") !== null; // its data file did not load
    find("#incomplete", HTMLElement).hidden = query.isEmpty || !isIncomplete;
    this.count.value = query.isEmpty || isIncomplete ? "" : translate("none");
  }

  /** Return the index of the first hit that has the very words, or else 0. */
  bestHit() {
    const isExact = (/** @type {Element} */ hit) =>
      this.query.matchesExactly(fold(hit.textContent ?? ""));
    return Math.max(this.hits.findIndex(isExact), 0);
  }

  /**
   * Make a hit the current one, and return its first mark.
   * @param {number} index It wraps around.
   */
  selectHit(index) {
    if (!this.hits.length) return null;
    for (const mark of findAll("mark.current", text)) mark.classList.remove("current");
    this.current = (index + this.hits.length) % this.hits.length;
    const hit = this.hits[this.current];
    const marks = findAll("mark", hit);
    for (const mark of marks) mark.classList.add("current");
    hit.closest("details")?.setAttribute("open", "");
    this.count.value = translate("match_of", this.current + 1, this.hits.length);
    return marks[0] ?? hit;
  }

  /** @param {number} index */
  goToHit(index) {
    const mark = this.selectHit(index);
    if (mark) this.follower.lookAt(mark);
  }
}
