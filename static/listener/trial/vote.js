// A desk for one verdict on what was played, on one scale or several side by side. Where the
// study asks for hearing to the end, it stays locked until then.

import { element } from "../dom.js";
import { phrase } from "../phrases.js";
import { Categories } from "./categories.js";
import { fitToScale, ruler } from "./ruler.js";
import { eventType, keysOf, packScores, Scale, unpackScore } from "./scale.js";
import { Slider } from "./slider.js";

export class Vote {
  #trial;
  #context;
  #toAnswer;
  #required;
  #scales;
  #columns;
  // The scale that the keys answer.
  #current;

  /**
   * The verdict is on the trial's last stimulus.
   * @param {import("./trial.js").Trial} trial
   * @param options `toAnswer` gets the verdict and the stimulus's id, and returns what is saved.
   *   `question` stands above a scale that has none of its own.
   */
  constructor(trial, scales, context, options) {
    const { toAnswer, question, required = trial.rules.require_rated } = options;
    const { id } = trial.stimuli[trial.stimuli.length - 1];
    this.#trial = trial;
    this.#context = context;
    this.#toAnswer = (verdict) => toAnswer(verdict, id);
    this.#required = required;
    this.#scales = scales.map((scale) => new Scale(scale));
    this.#columns = this.#scales.map((scale, index) => {
      return this.#column(scale, index, id, scale.question ?? (scale.name || question));
    });
    this.#current = Math.max(0, this.#columns.findIndex(({ control }) => control.score === null));
    const look = scales.length > 1 ? "vote several" : "vote";
    this.element = element("div", { class: look }, this.#columns.map(({ node }) => node));
  }

  get keys() {
    return keysOf(this.#scales);
  }

  onKey(event, key) {
    const digit = /^\d$/.test(key);
    const [current, count] = [this.#current, this.#columns.length];
    if (this.#trial.awaitsEnd) {
      // Next is held back too, and so points out why.
      if (digit) this.#context.submit();
    } else if (key === "s") {
      this.#turnTo((current + 1) % count);
    } else if (this.#columns[current].control.press(event)) {
      const done = digit && this.#scales[current].takesOneDigit;
      if (done && current + 1 < count) this.#turnTo(current + 1);
    }
  }

  update() {
    const locked = this.#trial.awaitsEnd;
    this.element.classList.toggle("locked", locked);
    this.#columns.forEach(({ node, control }, index) => {
      control.locked = locked;
      node.classList.toggle("current", !locked && index === this.#current);
    });
  }

  missing() {
    const open = this.#columns.filter(({ control }) => control.score === null);
    if (!this.#required || open.length === 0) return [];
    if (open.length === this.#columns.length) {
      return [open.length === 1 ? phrase("Give your answer.") : phrase("Answer on each scale.")];
    }
    return [phrase("Still to answer: “{label}”", { label: open[0].title })];
  }

  draft() {
    return { verdict: packScores(this.#scales, this.#columns.map(({ control }) => control.score)) };
  }

  answer() {
    return this.#toAnswer(this.draft().verdict);
  }

  #turnTo(index) {
    const { node, control } = this.#columns[index];
    control.focus();
    node.scrollIntoView({ block: "nearest" });
  }

  #column(scale, index, id, title) {
    const score = unpackScore(scale, this.#context.draft?.verdict);
    const handlers = {
      onScore: (value) => this.#trial.note(eventType(scale), id, value),
      onLockedClick: () => this.#trial.awaitsEnd && this.#context.submit(),
    };
    const control = scale.categories
      ? new Categories(`scale-${index}`, scale, score, handlers)
      : new Slider(title, scale, score, handlers);
    const onfocusin = () => {
      this.#current = index;
      this.update();
    };
    const attributes = { role: "group", "aria-labelledby": `scale-${index}`, onfocusin };
    const heading = element("h2", { id: `scale-${index}` }, title);
    const body = scale.categories ? control.element : uprightSlider(scale, control);
    return { title, control, node: element("div", attributes, heading, body) };
  }
}

function uprightSlider(scale, { readout, track }) {
  const head = element("div", { class: "lane head" }, ruler(scale));
  const lane = element("div", { class: "lane" }, readout, track);
  const desk = element("div", { class: "desk" }, head, lane);
  fitToScale(desk, scale);
  return desk;
}
