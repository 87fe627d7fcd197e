// A score on a scale, which starts unset. A native range input takes the focus and speaks to
// screen readers, but it lies unseen over a drawn one: it has no unset state, reports nothing when
// set to the value it already has, and on an iPhone ignores a tap on its track.

import { element, onDrag } from "../dom.js";
import { phrase } from "../phrases.js";
import { isStrayPress } from "../presses.js";

const GRIP_PIXELS = 10;
const TAP_PIXELS = 8;
const POINTING = [
  ...["mousedown", "mousemove", "mouseup", "wheel"],
  ...["touchstart", "touchmove", "touchend"],
];

export class Slider {
  #scale;
  #onScore;
  #rail = element("div", { class: "rail" }, element("div", { class: "thumb" }));
  #distrusting = null;
  #onMouseDown = null;
  #stopsScrolling = false;

  /** @param {import("./scale.js").Scale} scale */
  constructor(name, scale, score, { onScore, onLockedClick }) {
    this.#scale = scale;
    this.#onScore = onScore;
    this.score = score;
    this.input = element("input", {
      type: "range",
      ...scale.inputRange,
      "aria-label": name,
      oninput: (event) => this.#takeNativeValue(event),
      onchange: (event) => this.#takeNativeValue(event),
    });
    this.#distrustInput();
    const listeners = {
      onclick: () => this.input.disabled && onLockedClick(),
      onmousedown: (event) => this.#onMouseDown?.(event),
      // A touch that catches a page in mid-scroll cannot be cancelled.
      ontouchstart: (event) => (this.#stopsScrolling = !event.cancelable),
    };
    this.track = element("div", { class: "track", ...listeners }, this.input, this.#rail);
    this.#rail.prepend(...scale.places.map(mark));
    this.readout = element("span", { class: "readout", "aria-hidden": "true" });
    onDrag(this.track, (event) => this.#grab(event));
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

  /** Pointers are followed here, so the input's own answer to them, or to a shortcut, is undone. */
  #distrustInput() {
    const distrust = () => {
      clearTimeout(this.#distrusting);
      this.#distrusting = setTimeout(() => (this.#distrusting = null));
    };
    for (const type of POINTING) this.input.addEventListener(type, distrust, { passive: true });
    this.input.addEventListener("keydown", ({ altKey, ctrlKey, metaKey }) => {
      if (altKey || ctrlKey || metaKey) distrust();
    });
  }

  #takeNativeValue({ isTrusted, type }) {
    // A browser's "change" only repeats its "input". A script may send either.
    if (isTrusted && (this.#distrusting || type === "change")) this.#draw();
    else this.#set(this.#scale.fromInput(this.input.valueAsNumber));
  }

  get #free() {
    return !this.input.matches(":disabled");
  }

  #grab(down) {
    if (!this.#free || isStrayPress()) return null;
    const { left, bottom, width, height } = this.#rail.getBoundingClientRect();
    const upright = height > width;
    const length = Math.max(width, height);
    const along = ({ clientX, clientY }) => (upright ? bottom - clientY : clientX - left);
    // Taking hold of the thumb does not make it jump.
    const { score } = this;
    const slip = score === null ? 0 : along(down) - this.#scale.fractionOf(score) * length;
    const follow = (event, grip = Math.abs(slip) <= GRIP_PIXELS ? slip : 0) => {
      if (this.#free) this.#set(this.#scale.at((along(event) - grip) / length));
    };
    if (down.pointerType === "mouse") return this.#mouseDrag(down, follow);
    const onThumb = Boolean(down.target.closest(".thumb"));
    const slide = (event) => follow(event, onThumb ? slip : undefined);
    return this.#fingerDrag(down, { tap: follow, slide, upright, onThumb });
  }

  /** It begins with the "mousedown" that follows, as only that counts clicks. */
  #mouseDrag(down, follow) {
    let held = false;
    this.#onMouseDown = (event) => {
      event.preventDefault();
      held = !isStrayPress(event.detail);
      if (!held) return;
      this.focus();
      follow(down);
    };
    return { move: (event) => held && follow(event), end: () => (this.#onMouseDown = null) };
  }

  /**
   * A finger may have come down to scroll. So it gives a score only by a tap, by sliding along a
   * row, or by sliding the thumb of an upright slider.
   */
  #fingerDrag(down, { tap, slide, upright, onThumb }) {
    const before = this.score;
    let gesture = "tap";
    const move = (event) => {
      const across = Math.abs(event.clientX - down.clientX);
      const upDown = Math.abs(event.clientY - down.clientY);
      if (gesture === "tap" && Math.hypot(across, upDown) > TAP_PIXELS) {
        const slides = upright ? onThumb : across > upDown;
        gesture = slides ? "slide" : "scroll";
      }
      if (gesture === "slide") slide(event);
    };
    const end = ({ type }) => {
      if (type === "pointercancel") this.#set(before);
      else if (gesture === "tap" && !this.#stopsScrolling) tap(down);
    };
    this.#stopsScrolling = false;
    return { move, end };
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
