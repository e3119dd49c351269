
// The player's controls, and what the browser remembers of them.
const DOUBLE_CLICK_MS = 300;
const NEAR_THE_END_S = 5; // whoever stopped there starts again from the beginning
const SAID_FOR_MS = 4000;
let fetching = null;
let ownSeek = null;

// A server that gives no part of a file lets a player jump only once it has the whole.
async function seek(seconds, plays = true) {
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
  player.currentTime = ownSeek = Math.max(seconds, 0);
  if (plays) player.play().catch(() => {});
}

function offerCaptions() {
  const [captions, line] = ["captions", "caption"].map(byId);
  // A <track> file would not load from a disk, so the cues are in the page.
  const track = player.addTextTrack("captions", say("captions"), document.documentElement.lang);
  for (const [start, end, text] of dataNamed("cues").flat()) {
    track.addCue(new VTTCue(start / 1000, end / 1000, text.replace(/&/g, "&amp;").replace(/</g, "&lt;")));
  }
  const show = (areOn) => {
    captions.checked = areOn;
    if (areOn !== (track.mode === "showing")) track.mode = areOn ? "showing" : "hidden";
    if (line) line.hidden = !areOn;
  };
  const choose = (areOn) => { show(areOn); remember("captions", areOn); };
  track.addEventListener("cuechange", () => {
    if (line) line.textContent = [...track.activeCues].map((cue) => cue.getCueAsHTML().textContent).join("\n");
  });
  player.textTracks.addEventListener("change", () => {
    if (captions.checked !== (track.mode === "showing")) choose(track.mode === "showing");
  });
  captions.addEventListener("change", () => choose(captions.checked));
  return () => show(recalled("captions") ?? captions.checked);
}

function offerSpeed() {
  const speed = byId("speed");
  const show = (rate) => {
    if (![...speed.options].some((option) => Number(option.value) === rate)) speed.add(new Option(`${rate}×`, rate));
    speed.value = rate;
    player.defaultPlaybackRate = player.playbackRate = rate;
  };
  const choose = (rate) => { show(rate); remember("speed", rate); };
  speed.addEventListener("change", () => choose(Number(speed.value)));
  player.addEventListener("ratechange", () => {
    if (player.playbackRate && player.playbackRate !== Number(speed.value)) choose(player.playbackRate);
  });
  return () => {
    const rate = Number(recalled("speed"));
    show(rate >= 0.25 && rate <= 4 ? rate : Number(speed.value));
  };
}

function offerLink() {
  const [moment, said] = ["moment", "said"].map(byId);
  let fading = 0;
  const show = () => {
    // Whole seconds alone could lie in the sentence before.
    const seconds = Math.max(Math.floor(player.currentTime), startOf(sentenceAt(player.currentTime) ?? moment) || 0);
    moment.href = `#t=${seconds}`;
    moment.textContent = say("link_to", clock(seconds));
  };
  player.addEventListener("timeupdate", show);
  moment.addEventListener("click", async (event) => {
    event.preventDefault();
    show();
    const address = withQuery(moment.href, "");
    const isCopied = await navigator.clipboard?.writeText(address.href).then(() => true, () => false);
    replaceAddress(isCopied ? moment.href : address);
    said.textContent = say(isCopied ? "copied" : "in_address");
    clearTimeout(fading);
    fading = setTimeout(() => { said.textContent = ""; }, SAID_FOR_MS);
  });
  show();
}

function playFrom(sentence) {
  replaceAddress(`#t=${Math.max(startOf(sentence), 0)}`);
  markSpoken(sentence);
  setFollowing(true);
  seek(startOf(sentence));
}

function playByClick() {
  let waiting = 0;
  main.addEventListener("mousedown", () => clearTimeout(waiting));
  main.addEventListener("click", (event) => {
    const link = event.target.closest("a");
    const place = link?.hash && byId(link.hash.slice(1));
    const isAfter = (s) => place.compareDocumentPosition(s) & Node.DOCUMENT_POSITION_FOLLOWING;
    const sentence = place ? sentences.find(isAfter) : event.target.closest(".s, figure img");
    if (!sentence) return;
    if (place) {
      event.preventDefault();
      if (!link.matches(".time")) place.scrollIntoView();
      playFrom(sentence);
      sentence.focus({ preventScroll: true });
    } else if (event.detail < 2) {
      // A double click, or a drag, selects words to copy.
      const own = sentence.closest("figure") ? sentence.closest(".notes").querySelector(".s") : sentence;
      waiting = setTimeout(() => getSelection().isCollapsed && playFrom(own), DOUBLE_CLICK_MS);
    }
  });
}

// All sentences together are one stop of Tab, as in a list.
function playByKeys() {
  let stop = sentences[0];
  const moveStop = (sentence) => {
    stop.tabIndex = -1;
    stop.removeAttribute("aria-describedby");
    stop = sentence;
    stop.tabIndex = 0;
    stop.setAttribute("aria-describedby", "keys");
  };
  for (const sentence of sentences) sentence.tabIndex = -1;
  if (stop) moveStop(stop);
  player.addEventListener("timeupdate", () => {
    if (spoken && spoken !== stop && document.activeElement !== stop) moveStop(spoken);
  });
  main.addEventListener("focusin", ({ target }) => target.matches(".s") && moveStop(target));
  main.addEventListener("keydown", (event) => {
    if (!event.target.matches(".s:focus-visible") || event.shiftKey || event.ctrlKey || event.metaKey || event.altKey) return;
    const onward = document.dir === "rtl" ? -1 : 1;
    const step = { ArrowDown: 1, ArrowUp: -1, ArrowRight: onward, ArrowLeft: -onward }[event.key];
    if (step) sentences[sentences.indexOf(event.target) + step]?.focus({ preventScroll: true });
    else if (event.key === " " && !player.paused) player.pause();
    else if (event.key === "Enter" || event.key === " ") playFrom(event.target);
    else return;
    event.preventDefault();
  });
}

function resume() {
  const { seconds, length } = recalled(progressKey(location)) ?? {};
  if (!(seconds > 0 && seconds < length - NEAR_THE_END_S)) return false;
  markSpoken(sentenceAt(seconds));
  seek(seconds, false);
  return true;
}

function offerPlayer() {
  const restorers = [offerCaptions(), offerSpeed()];
  const restore = () => restorers.forEach((own) => own());
  const fail = () => { byId("missing").hidden = false; };
  if (player.error) fail();
  player.addEventListener("error", fail);
  player.addEventListener("timeupdate", () => {
    if (player.currentTime) remember(progressKey(location), { seconds: player.currentTime, length: player.duration });
  });
  player.addEventListener("seeking", () => {
    const isOwn = ownSeek !== null && Math.abs(player.currentTime - ownSeek) < 0.1;
    ownSeek = null;
    markSpoken(sentenceAt(player.currentTime));
    if (!isOwn) setFollowing(true);
  });
  // After Back, a browser refills the controls and leaves the player as it is.
  for (const control of ["speed", "captions"]) byId(control).autocomplete = "off";
  addEventListener("pageshow", () => setTimeout(restore));
  restore();
  offerLink();
  playByClick();
  playByKeys();
  followPlayer();
  document.body.classList.add("plays");
  byId("controls").hidden = false;
}
