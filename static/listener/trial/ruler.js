// The labels beside sliders: bands that share the scale equally, or labels at points of it.

import { element } from "../dom.js";
import { phrase } from "../phrases.js";

// The most of a slider's length that a label at one point may take.
const WIDEST_POINT = 0.25;
// Letters that fit in a label and a line beside upright sliders, and above all rows on a phone.
const SHORT_LABEL = 14;
const SHORT_WORD = 10;
const LETTERS_ACROSS = 48;
// More categories than this are drawn as ticks on a line.
const MOST_RINGS = 11;
// Chinese, Japanese and Korean characters are two letters wide, and a line can break after each.
const WIDE = /[\u2e80-\u9fff\uac00-\ud7af\uff01-\uff60]/g;

/** The list of labels, lowest first. */
export function ruler(scale) {
  const { items, tracks } = scale.bands.length > 0 ? bands(scale) : points(scale);
  const list = element("ol", { class: "scale", "aria-label": phrase("Scale") }, items);
  // Each label has a track of a grid and a gap before it, so a long one stretches the whole scale.
  const sizes = tracks.map((share) => `minmax(0, ${(1000 * share).toFixed(2)}fr)`);
  list.style.setProperty("--across", sizes.join(" "));
  list.style.setProperty("--down", sizes.reverse().join(" "));
  items.forEach((item, index) => {
    item.style.setProperty("--column", 2 * index + 2);
    item.style.setProperty("--row", tracks.length - 2 * index - 1);
  });
  return list;
}

/** Tells the style sheet how the sliders in `desk` line up with the scale's ruler. */
export function fitToScale(desk, scale) {
  const labels = [...scale.bands, ...scale.points.map(({ label }) => label)];
  const word = longestWord(labels);
  const banded = scale.bands.length > 0;
  const cell = banded ? 1 / labels.length : pointSize(scale) / (1 + pointSize(scale));
  desk.classList.toggle("pointed", !banded);
  const dense = scale.points.length > MOST_RINGS;
  desk.classList.toggle("dense", dense);
  desk.classList.toggle("stops", scale.categories && !dense);
  desk.classList.toggle("wordy", isWordy(scale));
  desk.classList.toggle("crowded", word > LETTERS_ACROSS * cell);
  desk.style.setProperty("--bands", scale.bands.length);
  desk.style.setProperty("--cell", banded ? 0 : cell);
  desk.style.setProperty("--word", word);
  desk.style.setProperty("--letters", longest(labels));
  desk.style.setProperty("--digits", digitsOf(scale));
}

export function isWordy({ bands, points }) {
  const labels = [...bands, ...points.map(({ label, text }) => `${label} ${text}`)];
  return longest(labels) > SHORT_LABEL || longestWord(labels) > SHORT_WORD;
}

/** The length of the longest number that a readout shows. */
export function digitsOf(scale) {
  const values = [scale.lowest, scale.highest, ...scale.points.map(({ value }) => value)];
  return Math.max(1, longest(values.map((value) => scale.text(value))));
}

function bands(scale) {
  const count = scale.bands.length;
  // A border that falls between two values gets no number.
  const border = (index) => {
    const value = scale.at(index / count);
    return Math.abs(scale.fractionOf(value) - index / count) < 0.01 ? scale.text(value) : "";
  };
  const items = scale.bands.map((label, index) => {
    const marks = { "data-from": border(index), "data-to": border(index + 1) };
    return element("li", marks, element("span", {}, label));
  });
  return { items, tracks: items.flatMap(() => [0, 1 / count]) };
}

function points(scale) {
  const size = pointSize(scale);
  const { places } = scale;
  const items = scale.points.map(({ label, text }) =>
    element("li", {}, element("span", {}, label), element("small", {}, text)),
  );
  const gapBefore = (place, index) => Math.max(0, place - (places[index - 1] ?? -size) - size);
  const tracks = places.flatMap((place, index) => [gapBefore(place, index), size]);
  return { items, tracks: [...tracks, 1 - places[places.length - 1]] };
}

/** The room of each label, as a share of the slider's length. */
function pointSize(scale) {
  const { places } = scale;
  const distances = places.slice(1).map((place, index) => place - places[index]);
  return Math.min(scale.categories ? 1 : WIDEST_POINT, ...distances.filter(Boolean));
}

function longestWord(labels) {
  return longest(labels.flatMap((label) => label.replace(WIDE, "$& ").split(" ")));
}

function longest(texts) {
  return Math.max(0, ...texts.map((text) => text.replace(WIDE, "ww").length));
}
