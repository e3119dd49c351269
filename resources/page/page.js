
const timeInAddress = () => Number(/^#t=([\d.]+)$/.exec(location.hash)?.[1]);

// It returns the parts of the text that the address names.
function goToAddress() {
  const seconds = timeInAddress();
  if (Number.isNaN(seconds)) return [byId(location.hash.slice(1))].filter(Boolean);
  markSpoken(sentenceAt(seconds));
  setFollowing(true);
  if (player) seek(seconds);
  const slide = [...main.querySelectorAll("figure")].find((own) => startOf(own) === seconds);
  return [slide, spoken, spoken?.closest("p").previousElementSibling].filter(Boolean);
}

// On a reload or after Back, the student has listened on since the address was set.
function arrive() {
  const isReturn = history.state?.hasArrived;
  replaceAddress(location.href, { hasArrived: true });
  if (player && (isReturn || !location.hash) && resume()) return [spoken].filter(Boolean);
  return goToAddress();
}

if (player) {
  history.scrollRestoration = recalled(progressKey(location)) ? "manual" : "auto";
  offerPlayer();
}
keepFocusUncovered();
byId("search").hidden = false; // first, since it makes the pinned part taller
offerSearch(arrive());
addEventListener("hashchange", () => {
  replaceAddress(location.href, { hasArrived: true });
  goToAddress();
});
// A printed page needs all of its pictures.
addEventListener("beforeprint", () => { for (const image of document.images) image.loading = "eager"; });
