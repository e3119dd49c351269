
const AT_ONCE = 50;
const [form, hits, more, lectures] = ["search", "hits", "more", "lectures"].map(byId);
const [field, count] = [form.querySelector("input"), form.querySelector("output")];
const passages = dataNamed("passages").flatMap(
  ([page, title, own]) => own.map(([text, place]) => ({ page, title, text, place, key: folded(text) })),
);
let found = [];
let query = queryOf("");

function showMore() {
  const first = hits.children.length;
  hits.append(...found.slice(first, first + AT_ONCE).map(({ page, title, text, place }) => {
    const time = place.startsWith("t=") ? ` · ${clock(Number(place.slice(2)))}` : "";
    const [where, sentence] = [element("small"), element("span", { dir: "auto" })];
    where.append(element("bdi", { textContent: title }), time);
    sentence.append(...withMarks(text.replaceAll("\n", " · "), query));
    const link = element("a", { href: withQuery(place ? `${page}#${place}` : page, field.value) });
    const item = element("li");
    link.append(where, sentence);
    item.append(link);
    return item;
  }));
  more.hidden = hits.children.length === found.length;
  return hits.children[first]?.firstChild;
}

function search() {
  query = queryOf(field.value);
  const isExact = ({ key }) => key.includes(query.phrase);
  const matching = passages.filter(({ key }) => query.matches(key));
  found = [...matching.filter(isExact), ...matching.filter((passage) => !isExact(passage))];
  hits.replaceChildren();
  showMore();
  [hits.hidden, lectures.hidden] = [!found.length, Boolean(query.phrase)];
  count.value = !query.phrase ? "" : found.length ? say("found", found.length) : say("none");
}

function showProgress() {
  for (const link of lectures.querySelectorAll("h2 a")) {
    const card = link.closest("div");
    const { seconds, length } = recalled(progressKey(link)) ?? {};
    const percent = Math.min(Math.round((100 * seconds) / length), 100);
    card.querySelector(".progress")?.remove();
    if (!(percent > 0)) continue;
    const line = element("label", { className: "progress" });
    line.append(element("progress", { max: 100, value: percent }), say("watched", percent));
    (card.querySelector(".time") ?? link.parentNode).after(line);
  }
}

field.addEventListener("input", () => {
  search();
  replaceAddress(withQuery(location.href, field.value));
});
more.addEventListener("click", () => showMore()?.focus());
form.addEventListener("submit", (event) => {
  event.preventDefault();
  hits.querySelector("a")?.focus();
});
addEventListener("pageshow", showProgress);
field.autocomplete = "off"; // or the browser would refill it behind our back
field.value = queryInAddress();
search();
form.hidden = false;
