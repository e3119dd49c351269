// Offering the next lecture, at the end of the text and when the recording ends.

import { create, translate } from "./dom.js";
import { pinnedBar, text } from "./text.js";

/**
 * Offer the next lecture, or after the last one the course. The header's links say which, since
 * publishing keeps those up to date.
 * @param {HTMLMediaElement | null} player
 */
export function offerNextLecture(player) {
  const next = document.querySelector("header a[rel=next]");
  const link = next ?? document.querySelector("header .course a");
  if (!(link instanceof HTMLAnchorElement)) return;
  const label = translate(next ? "next_lecture" : "course");
  const title = link.querySelector("bdi")?.textContent ?? "";
  const createOffer = () => {
    const words = create("span", {}, create("small", {}, label), create("bdi", {}, title));
    return create("a", { className: next ? "offer" : "offer to-course", href: link.href }, words);
  };
  text.append(createOffer());
  if (!player) return;

  const atTheEnd = create("div", { id: "ended" });
  atTheEnd.setAttribute("aria-live", "polite");
  pinnedBar.append(atTheEnd);
  player.addEventListener("ended", () => atTheEnd.replaceChildren(createOffer()));
  for (const type of ["play", "seeking"]) {
    player.addEventListener(type, () => atTheEnd.replaceChildren());
  }
}
