
// Keeping the spoken sentence in view, until the student scrolls away from it.
const [main, bar, player] = ["main", "aside", "#player"].map((name) => document.querySelector(name));
main.insertAdjacentHTML("beforeend", dataNamed("text").join(""));
const sentences = [...main.querySelectorAll(".s")];
const startOf = (sentence) => Number(sentence.dataset.start);
const sentenceAt = (seconds) => sentences.findLast((s) => startOf(s) <= seconds + 0.05) ?? null;
const AFTER_RESIZE_MS = 400; // the browser itself scrolls meanwhile
let spoken = null;
let isFollowing = true;
let ownScroll = scrollY;
let resizedAt = -Infinity;

// How much of the window's top the pinned player covers. None, where it stands beside the text.
function coveredHeight() {
  const [own, text] = [bar.getBoundingClientRect(), main.getBoundingClientRect()];
  const isAbove = own.left < text.right - 1 && text.left < own.right - 1;
  return isAbove && getComputedStyle(bar).position === "sticky" ? own.height : 0;
}

function isInView(part, wholly = true) {
  const { top, bottom } = part.getBoundingClientRect();
  const covered = coveredHeight();
  return wholly ? top >= covered && bottom <= innerHeight : bottom > covered && top < innerHeight;
}

// A third of the way down the free part, or at its top if it is too tall for that.
function bringIntoView(part) {
  const { top, height } = part.getBoundingClientRect();
  const covered = coveredHeight();
  scrollBy(0, top - covered - Math.max((innerHeight - covered - height) / 3, 2));
}

function setFollowing(isOn) {
  isFollowing = isOn;
  if (player) byId("follow").hidden = isOn;
  if (isOn && spoken && !isInView(spoken)) bringIntoView(spoken);
  ownScroll = scrollY;
}

function markSpoken(sentence) {
  spoken?.classList.remove("spoken");
  spoken = sentence;
  spoken?.classList.add("spoken");
  if (isFollowing) setFollowing(true);
}

function followPlayer() {
  player.addEventListener("timeupdate", () => {
    const now = sentenceAt(player.currentTime);
    if (now !== spoken) markSpoken(now);
  });
  addEventListener("scroll", () => {
    const isOwn = Math.abs(scrollY - ownScroll) < 2 || performance.now() - resizedAt < AFTER_RESIZE_MS;
    if (spoken && isFollowing && !isOwn && !isInView(spoken, false)) setFollowing(false);
  });
  addEventListener("resize", () => {
    resizedAt = performance.now();
    if (isFollowing) setFollowing(true);
  });
  byId("follow").addEventListener("click", () => {
    setFollowing(true);
    spoken?.focus({ preventScroll: true });
  });
}

function keepFocusUncovered() {
  const pad = () => { document.documentElement.style.scrollPaddingTop = `${coveredHeight() + 8}px`; };
  new ResizeObserver(() => { pad(); setFollowing(isFollowing); }).observe(bar);
  main.addEventListener("focusin", ({ target }) => {
    if (target.matches(":focus-visible") && !isInView(target)) bringIntoView(target);
  });
}
