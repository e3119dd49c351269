
// The search inside one lecture.
function offerSearch(arrivedAt) {
  const form = byId("search");
  const [field, count] = [form.querySelector("input"), form.querySelector("output")];
  const passages = [...main.querySelectorAll("h2, .s, .slide-text")];
  const forSearchOnly = [...main.querySelectorAll("figure[hidden]")];
  let found = [];
  let current = -1;
  let keys = null;

  function show(number, moves = true) {
    const marks = () => [...(found[current]?.children ?? [])];
    for (const mark of marks()) mark.classList.remove("current");
    current = found.length ? (number + found.length) % found.length : -1;
    for (const mark of marks()) mark.classList.add("current");
    found[current]?.closest("details")?.setAttribute("open", "");
    if (moves && found.length && !isInView(marks()[0])) bringIntoView(marks()[0]);
    count.value = found.length ? say("match_of", current + 1, found.length) : field.value.trim() ? say("none") : "";
  }

  function search() {
    for (const passage of found) passage.replaceChildren(passage.textContent);
    const query = queryOf(field.value);
    keys ??= passages.map((passage) => folded(passage.textContent));
    found = passages.filter((_, at) => query.matches(keys[at]));
    for (const passage of found) passage.replaceChildren(...withMarks(passage.textContent, query));
    for (const figure of forSearchOnly) figure.hidden = !figure.querySelector("mark");
    return Math.max(found.findIndex((passage) => folded(passage.textContent).includes(query.phrase)), 0);
  }

  field.addEventListener("input", () => {
    show(search());
    replaceAddress(withQuery(location.href, field.value));
  });
  form.addEventListener("submit", (event) => { event.preventDefault(); show(current + 1); });
  form.querySelector("button").addEventListener("click", () => show(current - 1));
  field.autocomplete = "off";
  field.value = queryInAddress();
  form.hidden = false;
  if (!field.value) return;
  const best = search();
  const there = arrivedAt.map((part) => found.findIndex((own) => part.contains(own))).find((at) => at >= 0);
  show(there ?? best, there !== undefined || !arrivedAt.length);
}
