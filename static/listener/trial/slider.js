// A score on a scale, which starts unset. A native range input takes the focus and speaks to
// screen readers, but it lies unseen over a drawn one: it has no unset state, reports nothing when
// set to the value it already has, and on an iPhone ignores a tap on its track.

import { element, onDrag } from "../dom.js";
import { phrase } from "../phrases.js";

const GRIP_PIXELS = 10;

export class Slider {
  #scale;
  #onScore;
  #rail = element("div", { class: "rail" }, element("div", { class: "thumb" }));
  #dragging = false;

  /** @param {import("./scale.js").Scale} scale */
  constructor(name, scale, score, { onScore, onLockedClick }) {
    this.#scale = scale;
    this.#onScore = onScore;
    this.score = score;
    this.input = element("input", {
      type: "range",
      ...scale.inputRange,
      "aria-label": name,
      oninput: () => this.#takeNativeValue(),
      onchange: () => this.#takeNativeValue(),
      // A tap would otherwise come back later as a mouse press on the native input.
      ontouchend: (event) => event.cancelable && event.preventDefault(),
    });
    const onclick = () => this.input.disabled && onLockedClick();
    this.track = element("div", { class: "track", onclick }, this.input, this.#rail);
    this.#rail.prepend(...scale.places.map(mark));
    this.readout = element("span", { class: "readout", "aria-hidden": "true" });
    onDrag(this.track, (event) => !this.input.matches(":disabled") && this.#grab(event));
    this.#draw();
  }

  set locked(locked) {
    this.input.disabled = locked;
  }

  focus() {
    this.input.focus({ preventScroll: true });
  }

  /** Moves the slider if the key is one of its own, and says whether it was. */
  press(event) {
    const score = this.#scale.afterKey(event, this.score);
    if (score === null) return false;
    event.preventDefault();
    this.focus();
    this.#set(score);
    return true;
  }

  #takeNativeValue() {
    if (this.#dragging) this.#draw();
    else this.#set(this.#scale.fromInput(this.input.valueAsNumber));
  }

  #grab(down) {
    const { left, bottom, width, height } = this.#rail.getBoundingClientRect();
    const length = Math.max(width, height);
    const along = ({ clientX, clientY }) => (height > width ? bottom - clientY : clientX - left);
    // Taking hold of the thumb does not make it jump.
    const { score } = this;
    const slip = score === null ? 0 : along(down) - this.#scale.fractionOf(score) * length;
    const grip = Math.abs(slip) <= GRIP_PIXELS ? slip : 0;
    const move = (event) => {
      if (!this.input.disabled) this.#set(this.#scale.at((along(event) - grip) / length));
    };
    this.#dragging = true;
    move(down);
    // The input's own events for this gesture follow the pointer's.
    return { move, end: () => setTimeout(() => (this.#dragging = false)) };
  }

  #set(score) {
    if (score === this.score) return;
    this.score = score;
    this.#draw();
    this.#onScore(score);
  }

  #draw() {
    const scale = this.#scale;
    const unset = this.score === null;
    const score = this.score ?? scale.at(0.5);
    this.input.value = scale.toInput(score);
    this.input.setAttribute("aria-valuetext", unset ? phrase("Not rated") : scale.describe(score));
    this.readout.textContent = unset ? "–" : scale.text(score) || "✓";
    this.track.classList.toggle("unset", unset);
    this.track.style.setProperty("--score", `${unset ? 0 : 100 * scale.fractionOf(score)}%`);
  }
}

function mark(fraction) {
  const node = element("i", { class: "mark" });
  node.style.setProperty("--at", `${100 * fraction}%`);
  return node;
}
