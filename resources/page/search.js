"use strict";
// Only marks that a reader may leave out are dropped: not those of kana or of Indic vowels.
const ACCENTS = /[\u0300-\u036f\u0591-\u05c7\u064b-\u0652\u0640\u00ad\u200b-\u200f\u2060]/g;
const LETTERS = { ß: "ss", ø: "o", ł: "l", đ: "d", ı: "i", ς: "σ", æ: "ae", œ: "oe", "’": "'", "-": " " };

function folded(text) {
  const bare = text.normalize("NFKD").toLowerCase().replace(ACCENTS, "").normalize("NFC");
  return bare.replace(/[ßøłđıςæœ’-]/g, (letter) => LETTERS[letter]);
}

// The text as nodes, with a <mark> on each place where one of the folded terms is.
function withMarks(text, terms) {
  const letters = text.match(/\P{M}\p{M}*|\p{M}+/gu) ?? [];
  const parts = letters.map(folded);
  const owners = parts.flatMap((part, at) => Array(part.length).fill(at));
  const [whole, found] = [parts.join(""), new Set()];
  for (const term of terms) {
    for (let at = whole.indexOf(term); at >= 0; at = whole.indexOf(term, at + term.length)) {
      for (let own = owners[at]; own <= owners[at + term.length - 1]; own++) found.add(own);
    }
  }
  const nodes = [];
  letters.forEach((letter, at) => {
    if (!at || found.has(at) !== found.has(at - 1)) nodes.push([found.has(at), ""]);
    nodes.at(-1)[1] += letter;
  });
  return nodes.map(([isFound, part]) => (isFound ? element("mark", { textContent: part }) : part));
}

// What came under a name: in the page itself, or in files of its own.
function dataNamed(name) {
  const own = document.getElementById(name);
  const loaded = (window.pausemark ?? []).filter(([key]) => key === name).map(([, value]) => value);
  return own ? [JSON.parse(own.textContent)] : loaded;
}

const element = (kind, properties) => Object.assign(document.createElement(kind), properties);
const phraseIn = (field) => folded(field.value).trim().replace(/\s+/g, " ");

function clock(seconds) {
  const [hours, minutes, rest] = [seconds / 3600, (seconds / 60) % 60, seconds % 60].map(Math.floor);
  const twoDigits = (number) => String(number).padStart(2, "0");
  return `${hours ? `${hours}:${twoDigits(minutes)}` : minutes}:${twoDigits(rest)}`;
}
