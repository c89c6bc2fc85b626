"use strict";
// The page's data, what the reader has chosen, and numbers and words in the page's language.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const { words, places, runs, indicators } = data;
const lang = document.documentElement.lang;
const AGES = 106, DASH = "–";
const AVERAGES = ["growth", "natural_growth", "migratory_growth"];
const state = { place: data.shown[0], run: runs[0], year: runs[0].horizon, printing: false };

const indicator = (name) => indicators.find((each) => each.name === name);
const details = (run = state.run) => run.details[state.place];
const range = (first, count) => Array.from({ length: count }, (_, step) => first + step);
const known = (value) => value !== null && value !== undefined;
const say = (key, values) => words[key].replace(/\{(\w*)\}/g, (_, name) => values[name || 0]);
const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

function valuesOf(name, run = state.run, place = state.place) {
  return run.values[indicators.indexOf(indicator(name))]?.[place];
}

function valueOf(name, year = state.year, run = state.run, place = state.place) {
  return valuesOf(name, run, place)?.[run.years.indexOf(year)] ?? null;
}

const quantilesOf = (name, run = state.run) => details(run)?.quantiles[indicators.indexOf(indicator(name))];

const formats = new Map();
function number(value, decimals = 0, signed = false) {
  if (!known(value) || !Number.isFinite(value)) return DASH;
  const key = `${decimals} ${signed}`;
  if (!formats.has(key)) {
    formats.set(key, new Intl.NumberFormat(lang, {
      minimumFractionDigits: decimals,
      maximumFractionDigits: decimals,
      signDisplay: signed ? "exceptZero" : "auto",
    }));
  }
  return formats.get(key).format(value + 0).replace("-", "−");
}

const written = (name, value) => number(value, indicator(name)?.decimals, indicator(name)?.signed);

// The reverse of `_letters`, `pack_series` and `pack_pyramids`, in packing.py.
function* numbersIn(text) {
  let value = 0, weight = 1;
  for (const letter of text) {
    const digit = data.alphabet.indexOf(letter);
    value += (digit % 32) * weight;
    weight *= 32;
    if (digit >= 32) continue;
    yield value % 2 ? -(value + 1) / 2 : value / 2;
    [value, weight] = [0, 1];
  }
}

function unpackSeries(text, decimals, length) {
  let level = 0;
  const values = Array.from(numbersIn(text), (step) => (step % 2 ? null : (level += step / 2) / (data.finer * 10 ** decimals)));
  return range(0, values.length / length).map((row) => values.slice(row * length, (row + 1) * length));
}

for (const run of runs) {
  const series = (text, rank) => text && unpackSeries(text, indicators[rank].decimals, run.years.length);
  run.values = run.values.map(series);
  for (const its of Object.values(run.details)) its.quantiles = its.quantiles.map(series);
}

// As [year][sex][age group].
function unpack({ pyramids: text, decimals }, groups) {
  const size = 2 * groups, changes = [], cells = [];
  for (const rest of numbersIn(text)) {
    const at = cells.length;
    changes.push(rest + (changes[at - size] ?? 0));
    cells.push(changes[at] + (at >= size && at % groups ? cells[at - size - 1] : 0));
  }
  const ages = (first) => cells.slice(first, first + groups).map((cell) => cell / 10 ** decimals);
  return range(0, cells.length / size).map((year) => [ages(year * size), ages(year * size + groups)]);
}

let unpacked = {};
function pyramidsOf(run = state.run) {
  if (unpacked.from !== details(run)) unpacked = { from: details(run), years: unpack(details(run), run.ages.length) };
  return unpacked.years;
}

// Text always goes in as text: nothing on this page is ever parsed as markup.
function add(parent, tag, attributes = {}, text = "") {
  const space = tag === "svg" ? "http://www.w3.org/2000/svg" : parent.namespaceURI;
  const child = parent.appendChild(document.createElementNS(space, tag));
  for (const [name, value] of Object.entries(attributes)) if (known(value)) child.setAttribute(name, value);
  child.textContent = text;
  return child;
}

function emptied(element) {
  element.replaceChildren();
  return element;
}

function caption(id, title, scope, note) {
  const figure = byId(id);
  byId(`${id}-title`).textContent = title;
  figure.querySelector(".scope").textContent = scope.filter(Boolean).join(" · ");
  figure.querySelector(".note").textContent = note;
  return figure;
}

function showTip(event, lines) {
  const tip = byId("tooltip");
  tip.hidden = !lines;
  if (!lines) return;
  tip.textContent = lines.join("\n");
  const room = document.documentElement.clientWidth - tip.offsetWidth - 4;
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, room))}px`;
  tip.style.top = `${Math.max(0, event.clientY - tip.offsetHeight - 10)}px`;
}

function onPointing(element, linesAt) {
  for (const type of ["pointermove", "pointerdown"]) {
    element.addEventListener(type, (event) => showTip(event, linesAt(event)));
  }
  element.addEventListener("pointerleave", (event) => event.pointerType !== "touch" && showTip(event));
}
