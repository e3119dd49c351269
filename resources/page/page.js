const player = document.getElementById("player");
const form = document.getElementById("search");
document.querySelector("main").insertAdjacentHTML("beforeend", dataNamed("text").join(""));
const sentences = [...document.querySelectorAll(".s")];
const startOf = (sentence) => Number(sentence.dataset.start);

function isInView(element) {
  const box = element.getBoundingClientRect();
  const bar = document.querySelector("aside").getBoundingClientRect();
  const isUnderBar = bar.left < box.right && box.left < bar.right && box.top < bar.bottom;
  return !isUnderBar && box.top >= 0 && box.bottom <= innerHeight;
}

const sentenceAt = (seconds) => sentences.findLast((s) => startOf(s) <= seconds + 0.05) ?? null;
let fetching = null;

// A server that gives no part of a file lets a player jump only once it has the whole.
async function seek(seconds) {
  const loaded = () => new Promise((done) => player.addEventListener("loadedmetadata", done, { once: true }));
  if (!player.readyState) await loaded();
  const { seekable } = player;
  if (location.protocol.startsWith("http") && seconds && !(seekable.length && seekable.end(0))) {
    fetching ??= fetch(player.src).then((answer) => answer.blob()).then((whole) => {
      player.src = URL.createObjectURL(whole);
      return loaded();
    });
    await fetching.catch(() => {});
  }
  player.currentTime = Math.max(seconds, 0);
  player.play().catch(() => {});
}

function goToAddress() {
  const seconds = Number(/^#t=([\d.]+)$/.exec(location.hash)?.[1]);
  if (Number.isNaN(seconds)) return;
  markSpoken(sentenceAt(seconds))?.scrollIntoView({ block: "center" });
  if (player) seek(seconds);
}

function markSpoken(sentence) {
  document.querySelector(".spoken")?.classList.remove("spoken");
  sentence?.classList.add("spoken");
  return sentence;
}

function offerControls() {
  const [speed, captions, moment, line] =
    ["speed", "captions", "moment", "caption"].map((id) => document.getElementById(id));
  // A <track> file would not load from a disk, so the cues are in the page.
  const track = player.addTextTrack("captions", "Captions", document.documentElement.lang);
  for (const [start, end, text] of dataNamed("cues").flat()) {
    track.addCue(new VTTCue(start / 1000, end / 1000, text.replace(/&/g, "&amp;").replace(/</g, "&lt;")));
  }
  const showCaptions = () => {
    track.mode = captions.checked ? "showing" : "hidden";
    if (line) line.hidden = !captions.checked;
  };
  track.addEventListener("cuechange", () => {
    if (line) line.textContent = [...track.activeCues].map((cue) => cue.getCueAsHTML().textContent).join("\n");
  });
  player.textTracks.addEventListener("change", () => { captions.checked = track.mode === "showing"; });
  captions.addEventListener("change", showCaptions);
  showCaptions();
  speed.addEventListener("change", () => { player.defaultPlaybackRate = player.playbackRate = Number(speed.value); });
  player.addEventListener("timeupdate", () => {
    moment.href = `#t=${Math.floor(player.currentTime)}`;
    moment.lastChild.textContent = clock(player.currentTime);
  });
  moment.addEventListener("click", (event) => {
    event.preventDefault();
    history.replaceState(null, "", moment.href);
    navigator.clipboard?.writeText(moment.href).catch(() => {});
  });
  document.getElementById("controls").hidden = false;
}

function followPlayer() {
  let spoken = null;
  const missing = () => { document.getElementById("missing").hidden = false; };
  if (player.error) missing();
  player.addEventListener("error", missing);
  document.body.classList.add("plays");
  player.addEventListener("timeupdate", () => {
    const now = sentenceAt(player.currentTime);
    if (now === spoken) return;
    // A reader who has scrolled away is left in peace.
    const follows = spoken && isInView(spoken);
    spoken = markSpoken(now);
    if (now && follows && !isInView(now)) now.scrollIntoView({ block: "center" });
  });
  document.querySelector("main").addEventListener("click", (event) => {
    const link = event.target.closest("a");
    const place = link && document.getElementById(link.hash.slice(1));
    const paragraph = place && (place.closest("p") ?? place.nextElementSibling);
    const sentence = paragraph?.querySelector(".s") ?? event.target.closest(".s");
    if (!sentence || (!link && !getSelection().isCollapsed)) return;
    event.preventDefault();
    if (link && !link.matches(".time")) place.scrollIntoView();
    history.replaceState(null, "", `#t=${Math.max(startOf(sentence), 0)}`);
    seek(startOf(sentence));
  });
}

function offerSearch() {
  const [field, count] = [form.querySelector("input"), form.querySelector("output")];
  let marks = [];
  let current = -1;
  let keys = null;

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
    const phrase = phraseIn(field);
    keys ??= sentences.map((sentence) => folded(sentence.textContent));
    for (const sentence of sentences.filter((_, at) => phrase && keys[at].includes(phrase))) {
      sentence.replaceChildren(...withMarks(sentence.textContent, [phrase]));
      marks.push(...sentence.children);
    }
    show(0);
  });
  form.addEventListener("submit", (event) => { event.preventDefault(); show(current + 1); });
  form.querySelector("button").addEventListener("click", () => show(current - 1));
  form.hidden = false;
}

if (player) {
  followPlayer();
  offerControls();
}
offerSearch();
addEventListener("hashchange", goToAddress);
goToAddress();
