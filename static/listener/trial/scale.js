// A scale as the server describes it: its values, how they are written, and which keys give them.
// It counts in whole steps from the lowest value, so no arithmetic leaves dust on a score.

import { clamp } from "../numbers.js";
import { decimal, listed, phrase } from "../phrases.js";

const MOST_DECIMALS = 12;
// On a scale of no more steps than this, the first arrow gives the middle itself.
const FEW_STEPS = 20;
const TYPING_MILLISECONDS = 1000;
const ARROWS = { ArrowUp: 1, ArrowRight: 1, ArrowDown: -1, ArrowLeft: -1 };
const PAGES = { PageUp: 1, PageDown: -1 };
// Translators: What the digit keys do.
const ANSWER = phrase("Answer");

export class Scale {
  #min;
  #max;
  #step;
  #decimals;
  #steps;
  #leap;
  #typed = { text: "", time: 0 };

  constructor({ name, question, type, min, max, step, bands, points }) {
    Object.assign(this, { name, question, categories: type === "categories", bands: bands ?? [] });
    this.#min = min;
    this.#max = max;
    // A step that the server worked out can come with dust, as 0.7 / 100 does.
    this.#step = Number(step.toPrecision(MOST_DECIMALS));
    this.#decimals = Math.max(decimalsOf(min), decimalsOf(this.#step));
    this.#steps = this.categories ? points.length - 1 : Math.round((max - min) / step);
    this.#leap = 10 ** Math.max(0, Math.round(Math.log10(this.#steps / 10)));
    /** Labelled values, lowest first: on a scale of categories, all of them. */
    this.points = points ?? [];
    if (this.bands.length + this.points.length === 0) {
      this.points = [min, max].map((value) => ({ value, label: "", text: this.text(value) }));
    }
    this.lowest = this.#value(0);
    this.highest = this.#value(this.#steps);
    const values = this.categories ? points.map(({ value }) => value) : [min, step];
    /** Whether a number can be typed. On other scales, a part of it could be saved by mistake. */
    this.typeable = values.every(Number.isInteger) && this.lowest >= -10 && this.highest <= 10;
  }

  /** The value nearest to a place on the scale, which runs from 0 to 1. */
  at(fraction) {
    return this.#value(Math.round(fraction * this.#steps));
  }

  has(value) {
    return Number.isFinite(value) && this.#value(this.#index(value)) === value;
  }

  fractionOf(value) {
    return this.#index(value) / this.#steps;
  }

  /** Where each of the points lies. A slider's label may lie between two of its values. */
  get places() {
    if (this.categories) return this.points.map((_, index) => index / this.#steps);
    return this.points.map(({ value }) => (value - this.lowest) / (this.highest - this.lowest));
  }

  /** The number as it is shown, which is nothing on a scale of words. */
  text(value) {
    if (this.categories) return this.points[this.#index(value)].text;
    const sign = value < 0 ? "−" : value > 0 && this.#min < 0 ? "+" : "";
    // A step of a third is shown as 0.333.
    const enough = Math.max(0, Math.ceil(-Math.log10(this.#step))) + 2;
    return sign + decimal(Math.abs(value).toFixed(Math.min(this.#decimals, enough)));
  }

  /** The number with its label, for a screen reader. */
  describe(value) {
    const { bands, points } = this;
    const band = Math.floor((this.#index(value) * bands.length) / this.#steps);
    const label = bands[Math.min(band, bands.length - 1)];
    const point = points.find((each) => this.#index(each.value) === this.#index(value));
    return listed([this.text(value), label ?? point?.label].filter(Boolean));
  }

  /** For a range input. Categories need not be evenly spaced, so it counts them from 1. */
  get inputRange() {
    if (this.categories) return { min: 1, max: this.#steps + 1, step: 1 };
    return { min: this.lowest, max: this.highest, step: this.#step };
  }

  toInput(value) {
    return this.categories ? this.#index(value) + 1 : value;
  }

  fromInput(number) {
    return this.#value(this.categories ? number - 1 : this.#index(number));
  }

  /** Whether one digit is always a whole answer. It is not where 1 may be the start of 10. */
  get takesOneDigit() {
    return this.typeable && this.lowest > -10 && this.highest < 10;
  }

  /** The score after a key press, or null if the key is not one of the scale's. */
  afterKey({ key, shiftKey, altKey, metaKey, ctrlKey, repeat, timeStamp }, score) {
    if (altKey || metaKey || ctrlKey || key === "Shift") return null;
    if (this.typeable && /^[-\d]$/.test(key)) return repeat ? null : this.#type(key, timeStamp);
    this.#typed.text = "";
    if (key === "Home") return this.lowest;
    if (key === "End") return this.highest;
    const direction = ARROWS[key] ?? PAGES[key];
    if (!direction) return null;
    if (score === null && this.#steps <= FEW_STEPS) return this.at(0.5);
    const steps = direction * (key in PAGES || shiftKey ? this.#leap : 1);
    return this.#value(this.#index(score ?? this.at(0.5)) + steps);
  }

  /** Rows for the legend of keys. */
  get keys() {
    const largest = Math.max(-this.lowest, this.highest);
    const digits = [String(Math.max(0, this.lowest)), "–", String(largest)];
    const typed = [
      this.typeable && [digits, this.text(this.highest) ? ANSWER : phrase("Answer, lowest first")],
      this.typeable && this.lowest < 0 && [["-"], phrase("Minus, before a digit")],
    ];
    if (this.categories) return [...typed, [["↑", "↓"], phrase("Higher, lower")]].filter(Boolean);
    const size = (steps) => Number((steps * this.#step).toPrecision(3));
    const pages = [phrase("PgUp"), phrase("PgDn")];
    const ends = { min: this.text(this.lowest), max: this.text(this.highest) };
    return [
      ...typed,
      [["↑", "↓"], phrase("Score ±{step}", { step: size(1) })],
      this.#leap > 1 && [pages, phrase("Score ±{step}", { step: size(this.#leap) })],
      // Translators: The two ends of a scale, which may have decimal commas.
      [[phrase("Home"), phrase("End")], phrase("{min}, {max}", ends)],
    ].filter(Boolean);
  }

  /** A digit carries on from a minus, and a 0 from a 1 just before it. Else it starts a number. */
  #type(key, time) {
    const before = this.#typed;
    const soon = time - before.time < TYPING_MILLISECONDS;
    const ten = !this.takesOneDigit && soon && /^-?10$/.test(before.text + key);
    const text = key !== "-" && (ten || before.text === "-") ? before.text + key : key;
    this.#typed = { text, time };
    const number = Number(text) + 0;
    return this.has(number) ? number : null;
  }

  #value(index) {
    const within = clamp(index, 0, this.#steps);
    if (this.categories) return this.points[within].value;
    if (within === this.#steps) return this.#max;
    // Adding 0 turns −0 into 0.
    return Number((this.#min + within * this.#step).toFixed(this.#decimals)) + 0;
  }

  #index(value) {
    if (this.categories) return this.points.findIndex((point) => point.value === value);
    return Math.round((value - this.#min) / this.#step);
  }
}

/** The legend's rows for a desk with these scales. Where their keys differ, it names no figures. */
export function keysOf(scales) {
  const [{ keys }] = scales;
  if (scales.length === 1) return keys;
  const alike = scales.every((scale) => String(scale.keys) === String(keys));
  const typed = scales.some((scale) => scale.typeable);
  const general = [typed && [["0", "–", "9"], ANSWER], [["↑", "↓"], phrase("Higher, lower")]];
  return [...(alike ? keys : general.filter(Boolean)), [["S"], phrase("Next scale")]];
}

/** What is sent for one thing's `scores`, one for each scale: a number, or numbers by scale. */
export function packScores(scales, scores) {
  const named = scales.map(({ name }, index) => [name, scores[index]]);
  const given = named.filter(([, score]) => score !== null);
  if (given.length === 0) return undefined;
  return scales.length === 1 ? scores[0] : Object.fromEntries(given);
}

/** One scale's score out of what `packScores` made, or null. The scale may have changed since. */
export function unpackScore(scale, packed) {
  const score = typeof packed === "number" ? packed : packed?.[scale.name];
  return scale.has(score) ? score : null;
}

/** The type under which the playback log has a score. */
export function eventType({ name }) {
  return name ? `rate:${name}` : "rate";
}

function decimalsOf(number) {
  let decimals = 0;
  while (decimals < MOST_DECIMALS && Number(number.toFixed(decimals)) !== number) decimals++;
  return decimals;
}
