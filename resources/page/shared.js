"use strict";

// What came under a name: in the page itself, or in files of its own.
function dataNamed(name) {
  const own = document.querySelector(`script#${name}`);
  const loaded = (window.pausemark ?? []).filter(([key]) => key === name).map(([, value]) => value);
  return own ? [JSON.parse(own.textContent)] : loaded;
}

const byId = (id) => document.getElementById(id);
const element = (kind, properties) => Object.assign(document.createElement(kind), properties);
const [wording] = dataNamed("wording");
const say = (key, ...values) => wording[key].replace(/\{(\d)\}/g, (_, at) => values[at]);

function clock(seconds) {
  const [hours, minutes, rest] = [seconds / 3600, (seconds / 60) % 60, seconds % 60].map(Math.floor);
  const twoDigits = (number) => String(number).padStart(2, "0");
  return `${hours ? `${hours}:${twoDigits(minutes)}` : minutes}:${twoDigits(rest)}`;
}

// Kept in this browser alone. A private window, or a platform's frame, may refuse it.
function recalled(key) {
  try {
    return JSON.parse(localStorage.getItem(`pausemark ${key}`));
  } catch {
    return null;
  }
}

function remember(key, value) {
  try {
    localStorage.setItem(`pausemark ${key}`, JSON.stringify(value));
  } catch {}
}

// A host may leave the ending out.
const progressKey = (address) => `progress ${address.pathname.replace(/\.html$/, "")}`;

function replaceAddress(address, state = history.state) {
  try {
    history.replaceState(state, "", address);
  } catch {}
}
