
// One search for the index and for a lecture: a passage matches if it has all of the query's words.

// Only marks that a reader may leave out are dropped: not those of kana or of Indic vowels.
const ACCENTS = /[\u0300-\u036f\u0591-\u05c7\u064b-\u0652\u0640\u00ad\u200b-\u200f\u2060]/g;
const LETTERS = { ß: "ss", ø: "o", ł: "l", đ: "d", ı: "i", ς: "σ", æ: "ae", œ: "oe", "’": "'", "-": " " };
const EDGE_MARKS = /^[\p{Pi}\p{Pf}\p{Ps}"'¿¡]+|[\p{Pi}\p{Pf}\p{Pe}"'?!.,:;。、؟،।]+$/gu;
const CASED = /^[\p{Lu}\p{Ll}\d']+$/u;
const ENGLISH_ENDING = /(?<=...)(?:(?<![su])s|ies|ied|ing|ed|es|e|y)$/;
const OTHER_ENDING = /(?<=....)(?:[aeiouyаеиоуыяюіь]{1,2}[snrmхм]?|s)$/u;
const SHORT_WORD = 3; // letters; so short a word is not looked for inside others

function folded(text) {
  const bare = text.normalize("NFKD").toLowerCase().replace(ACCENTS, "").normalize("NFC");
  return bare.replace(/[ßøłđıςæœ’-]/g, (letter) => LETTERS[letter]);
}

// It finds the word's other forms too: "function" for "functions", and "running" for "runs".
function patternFor(word) {
  const escaped = (text) => text.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");
  if (!CASED.test(word)) return new RegExp(escaped(word), "gu");
  const isEnglish = /^(en|und)?$/.test(document.documentElement.lang);
  const bare = word.replace(/'s$/, "");
  let stem = bare.replace(isEnglish ? ENGLISH_ENDING : OTHER_ENDING, "");
  if (stem !== bare) stem = stem.replace(/(?<=..)([bdgmnprt])\1$/, "$1");
  const start = "(?<![\\p{Lu}\\p{Ll}\\d])";
  const ending = isEnglish ? "(?:\\p{L}?(?:ing|ed)|ies|es|s|e|y)?" : "\\p{L}{0,3}";
  const own = bare.length > SHORT_WORD ? bare : `${start}${bare}`;
  const forms = `${start}${stem}${ending}(?!\\p{L})`;
  return new RegExp(stem === bare && bare.length < SHORT_WORD ? own : `${forms}|${own}`, "gu");
}

function queryOf(text) {
  const parts = folded(text).split(/[\s「」『』《》“”"]+/u);
  const words = parts.map((part) => part.replace(EDGE_MARKS, "")).filter(Boolean);
  const patterns = words.map(patternFor);
  return {
    phrase: words.join(" "),
    patterns,
    matches: (key) => words.length > 0 && patterns.every((pattern) => key.search(pattern) >= 0),
  };
}

// The text as nodes, with a <mark> on each place where one of the query's words is.
function withMarks(text, { patterns }) {
  const letters = text.match(/\P{M}\p{M}*|\p{M}+/gu) ?? [];
  const parts = letters.map(folded);
  const owners = parts.flatMap((part, at) => Array(part.length).fill(at));
  const [whole, found] = [parts.join(""), new Set()];
  for (const match of patterns.flatMap((pattern) => [...whole.matchAll(pattern)])) {
    const last = owners[match.index + match[0].length - 1];
    for (let own = owners[match.index]; own <= last; own++) found.add(own);
  }
  const nodes = [];
  letters.forEach((letter, at) => {
    if (!at || found.has(at) !== found.has(at - 1)) nodes.push([found.has(at), ""]);
    nodes.at(-1)[1] += letter;
  });
  return nodes.map(([isFound, part]) => (isFound ? element("mark", { textContent: part }) : part));
}

// The query lives in the address, so that a reload, Back and a link all keep it.
const queryInAddress = () => new URLSearchParams(location.search).get("q") ?? "";

function withQuery(address, text) {
  const result = new URL(address, location.href);
  if (text.trim()) result.searchParams.set("q", text);
  else if (result.searchParams.has("q")) result.searchParams.delete("q");
  return result;
}
