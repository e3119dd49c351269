"use strict";
const player = document.getElementById("player");
const form = document.getElementById("search");
const sentences = [...document.querySelectorAll(".s")];
const startOf = (sentence) => Number(sentence.dataset.start);

function isInView(element) {
  const box = element.getBoundingClientRect();
  const bar = document.querySelector("aside").getBoundingClientRect();
  const isUnderBar = bar.left < box.right && box.left < bar.right && box.top < bar.bottom;
  return !isUnderBar && box.top >= 0 && box.bottom <= innerHeight;
}

function followPlayer() {
  let spoken = null;
  const missing = () => { document.getElementById("missing").hidden = false; };
  if (player.error) missing();
  player.addEventListener("error", missing);
  document.body.classList.add("plays");
  player.addEventListener("timeupdate", () => {
    const now = sentences.findLast((s) => startOf(s) <= player.currentTime + 0.05) ?? null;
    if (now === spoken) return;
    // A reader who has scrolled away is left in peace.
    const follows = spoken && isInView(spoken);
    spoken?.classList.remove("spoken");
    spoken = now;
    now?.classList.add("spoken");
    if (now && follows && !isInView(now)) now.scrollIntoView({ block: "center" });
  });
  document.querySelector("main").addEventListener("click", (event) => {
    const link = event.target.closest("a");
    const place = link && document.getElementById(link.hash.slice(1));
    const paragraph = place && (place.closest("p") ?? place.nextElementSibling);
    const sentence = paragraph?.querySelector(".s") ?? event.target.closest(".s");
    if (!sentence || (!link && !getSelection().isCollapsed)) return;
    if (link?.matches(".time")) event.preventDefault();
    player.currentTime = Math.max(startOf(sentence), 0);
    player.play().catch(() => {});
  });
}

function offerSearch() {
  const [field, count] = [form.querySelector("input"), form.querySelector("output")];
  let marks = [];
  let current = -1;

  function show(number) {
    marks[current]?.classList.remove("current");
    current = marks.length ? (number + marks.length) % marks.length : -1;
    marks[current]?.classList.add("current");
    if (marks.length && !isInView(marks[current])) marks[current].scrollIntoView({ block: "center" });
    count.value = marks.length ? `${current + 1} of ${marks.length}` : field.value ? "None" : "";
  }

  field.addEventListener("input", () => {
    for (const sentence of new Set(marks.map((mark) => mark.parentNode))) {
      sentence.replaceChildren(sentence.textContent);
    }
    marks = [];
    const literal = field.value.trim().replace(/[.*+?^${}()|[\]\\]/g, "\\$&");
    const pattern = new RegExp(`(${literal.replace(/['’]/g, "['’]")})`, "iu");
    for (const sentence of literal ? sentences : []) {
      const parts = sentence.textContent.split(pattern);
      if (parts.length === 1) continue;
      sentence.replaceChildren(...parts.map((text, number) => {
        if (number % 2 === 0) return text;
        marks.push(Object.assign(document.createElement("mark"), { textContent: text }));
        return marks.at(-1);
      }));
    }
    show(0);
  });
  form.addEventListener("submit", (event) => { event.preventDefault(); show(current + 1); });
  form.querySelector("button").addEventListener("click", () => show(current - 1));
  form.hidden = false;
}

if (player) followPlayer();
offerSearch();
