// Finding and making elements, and reading the data and wording that came with the page.

/**
 * Return the element that the page is known to have.
 * @template {Element} Kind
 * @param {string} selector
 * @param {new () => Kind} kind
 * @param {ParentNode} within
 * @returns {Kind}
 */
export function find(selector, kind, within = document) {
  const found = within.querySelector(selector);
  if (!(found instanceof kind)) throw new Error(`The page lacks ${selector}`);
  return found;
}

/**
 * Return all the elements that match, in the page's order.
 * @param {string} selector
 * @param {ParentNode} within
 */
export function findAll(selector, within = document) {
  return /** @type {HTMLElement[]} */ ([...within.querySelectorAll(selector)]);
}

/**
 * Make an element. A child that is a string stays text.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function create(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * Return the values that came under a name: in the page itself, or else in its data files.
 * @param {string} name
 * @returns {any[]}
 */
export function dataNamed(name) {
  const inline = document.querySelector(`script#${name}`);
  if (inline) return [JSON.parse(inline.textContent ?? "")];
  /** @type {[string, unknown][]} */
  const loaded = Reflect.get(window, "pausemark") ?? [];
  return loaded.filter(([key]) => key === name).map(([, value]) => value);
}

/**
 * Load a data file, and tell whether it came. The page's policy admits it by the others' nonce.
 * @param {string} address
 * @returns {Promise<boolean>}
 */
export function loadDataFile(address) {
  const { nonce } = find("script[nonce]", HTMLScriptElement);
  return new Promise((resolve) => {
    const outcomes = { onload: () => resolve(true), onerror: () => resolve(false) };
    document.head.append(create("script", { nonce, src: address, ...outcomes }));
  });
}

/** @type {Record<string, string>} */
const wording = dataNamed("wording")[0];

/**
 * Return a text of wording.toml in the page's language, with its blanks filled.
 * @param {string} key
 * @param {(string | number)[]} values
 */
export function translate(key, ...values) {
  return wording[key].replace(/\{(\d)\}/g, (_, index) => String(values[index]));
}

/**
 * Write a time as 1:02:03, or as 2:03 within the first hour.
 * @param {number} seconds
 */
export function formatClock(seconds) {
  const hours = Math.floor(seconds / 3600);
  const minutes = String(Math.floor(seconds / 60) % 60);
  const rest = String(Math.floor(seconds) % 60).padStart(2, "0");
  return hours ? `${hours}:${minutes.padStart(2, "0")}:${rest}` : `${minutes}:${rest}`;
}
