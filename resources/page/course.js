const AT_ONCE = 50;
const [form, hits, more, lectures] =
  ["search", "hits", "more", "lectures"].map((id) => document.getElementById(id));
const [field, count] = [form.querySelector("input"), form.querySelector("output")];
const passages = dataNamed("passages").flatMap(
  ([page, title, own]) => own.map(([text, place]) => ({ page, title, text, place, key: folded(text) })),
);
let [found, terms] = [[], []];

function showMore() {
  const first = hits.children.length;
  hits.append(...found.slice(first, first + AT_ONCE).map(({ page, title, text, place }) => {
    const time = place.startsWith("t=") ? ` · ${clock(Number(place.slice(2)))}` : "";
    const [where, sentence] = [element("small"), element("span", { dir: "auto" })];
    where.append(element("bdi", { textContent: title }), time);
    sentence.append(...withMarks(text, terms));
    const [link, item] = [element("a", { href: place ? `${page}#${place}` : page }), element("li")];
    link.append(where, sentence);
    item.append(link);
    return item;
  }));
  more.hidden = hits.children.length === found.length;
  return hits.children[first]?.firstChild;
}

function search() {
  const phrase = phraseIn(field);
  const matching = () => passages.filter(({ key }) => terms.every((term) => key.includes(term)));
  terms = [phrase];
  found = phrase ? matching() : [];
  if (phrase.includes(" ") && !found.length) {
    terms = phrase.split(" ");
    found = matching();
  }
  hits.replaceChildren();
  showMore();
  [hits.hidden, lectures.hidden] = [!phrase, Boolean(phrase)];
  count.value = phrase ? `${found.length || "None"} found` : "";
}

field.addEventListener("input", search);
more.addEventListener("click", () => showMore()?.focus());
form.addEventListener("submit", (event) => {
  event.preventDefault();
  hits.querySelector("a")?.focus();
});
addEventListener("pageshow", () => setTimeout(search)); // going back refills the field
form.hidden = false;
