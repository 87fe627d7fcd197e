// A desk on which every stimulus has a lane, with its play button and a slider. Where there are
// several scales, it shows one at a time.

import { listing } from "../controls.js";
import { button, element, icon, setText } from "../dom.js";
import { phrase } from "../phrases.js";
import { digitsOf, fitToScale, isWordy, ruler } from "./ruler.js";
import { eventType, keysOf, packScores, Scale, unpackScore } from "./scale.js";
import { Slider } from "./slider.js";

// Pixels that upright sliders need; on a narrower screen they lie in rows.
const SCALE_WIDTH = 116;
const WORDY_SCALE_WIDTH = 160;
const LANE_WIDTH = 44;
const DIGIT_WIDTH = 10;

export class Lanes {
  #trial;
  #changed;
  #askForTop;
  #scales;
  #lanes;
  #rulers;
  #tabs;
  #shown;
  #desk;
  #question = element("h2", { "aria-live": "polite" });

  /**
   * @param {import("./trial.js").Trial} trial
   * @param options `askForTop` makes one stimulus need the scale's highest value. It gets that
   *   value as text, and returns the sentence that asks for it.
   */
  constructor(trial, scales, { draft, signal, changed }, { askForTop = null } = {}) {
    this.#trial = trial;
    this.#changed = changed;
    this.#askForTop = askForTop;
    this.#scales = scales.map((scale) => new Scale(scale));
    this.#shown = Math.min(draft?.scale ?? 0, scales.length - 1);
    this.#lanes = trial.stimuli.map((stimulus) => this.#lane(stimulus, draft?.scores));
    this.#rulers = this.#scales.map(ruler);
    this.#tabs = scales.length > 1 ? scales.map((_, index) => this.#tab(index)) : [];

    const head = element("div", { class: "lane head" }, trial.reference?.button, this.#rulers);
    this.#desk = element("div", { class: "desk" }, head, this.#lanes.map(({ node }) => node));
    const tabs = this.#tabs.length > 0 && element("div", { class: "tabs" }, this.#tabs);
    const titled = tabs || scales[0].question;
    const heading = titled ? element("div", { class: "desk-title" }, this.#question, tabs) : null;
    this.element = element("div", { class: titled ? "titled" : null }, heading, this.#desk);
    this.#orient(signal);
  }

  get keys() {
    return keysOf(this.#scales);
  }

  onKey(event, key) {
    if (key === "s" && this.#tabs.length > 0) this.#show((this.#shown + 1) % this.#tabs.length);
    const focused = this.#sliders().find(({ input }) => input === event.target && !input.disabled);
    const playing = this.#lanes.find(({ stimulus }) => stimulus.id === this.#trial.selected);
    (focused ?? playing?.sliders[this.#shown])?.press(event);
  }

  update() {
    const { selected, limited, rules } = this.#trial;
    const scale = this.#scales[this.#shown];
    fitToScale(this.#desk, scale);
    setText(this.#question, scale.question ?? scale.name);
    this.#rulers.forEach((list, index) => (list.hidden = index !== this.#shown));
    this.#tabs.forEach((tab, index) => {
      tab.setAttribute("aria-pressed", index === this.#shown);
      const rated = this.#sliders(index).every(({ score }) => score !== null);
      tab.classList.toggle("complete", rated && this.#missingOn(index).length === 0);
    });
    for (const { stimulus, node, sliders } of this.#lanes) {
      node.classList.toggle("selected", stimulus.id === selected);
      stimulus.control = sliders[this.#shown].input;
      sliders.forEach((slider, index) => {
        slider.track.hidden = slider.readout.hidden = index !== this.#shown;
        // Where plays are counted, going back to a slider must not cost one.
        slider.locked = rules.only_playing && !limited && stimulus.id !== selected;
      });
    }
  }

  missing() {
    const others = this.#unfinished().filter((index) => index !== this.#shown);
    const numbers = others.map((index) => index + 1);
    return [
      ...this.#missingOn(this.#shown),
      listing(numbers, (list) => phrase("Scales still to do: {list}.", { list })),
    ];
  }

  /** Turns to the next scale once the one that is showing is done. */
  advance() {
    const unfinished = this.#unfinished();
    if (unfinished.length === 0 || unfinished.includes(this.#shown)) return false;
    this.#show(unfinished[0]);
    return true;
  }

  draft() {
    return { ...this.answer(), scale: this.#shown };
  }

  answer() {
    const scores = this.#lanes.map(({ stimulus, sliders }) => [
      stimulus.id,
      packScores(this.#scales, sliders.map(({ score }) => score)),
    ]);
    return { scores: Object.fromEntries(scores) };
  }

  #lane(stimulus, drafted) {
    const { id, letter } = stimulus;
    const sliders = this.#scales.map((scale) => {
      const about = scale.question ?? scale.name;
      const name =
        this.#scales.length > 1
          ? phrase("Rating {letter}: {question}", { letter, question: about })
          : phrase("Rating {letter}", { letter });
      return new Slider(name, scale, unpackScore(scale, drafted?.[id]), {
        onScore: (value) => this.#trial.note(eventType(scale), id, value),
        onLockedClick: () => stimulus.button.click(),
      });
    });
    const parts = sliders.flatMap(({ readout, track }) => [readout, track]);
    return { stimulus, sliders, node: element("div", { class: "lane" }, stimulus.button, parts) };
  }

  #tab(index) {
    const onclick = () => this.#show(index);
    const name = phrase("Scale {number}", { number: index + 1 });
    return button({ class: "small", onclick }, icon("check"), name);
  }

  #show(index) {
    this.#shown = index;
    this.#changed();
    this.#question.tabIndex = -1;
    this.#question.focus();
  }

  #orient(signal) {
    const labels = this.#scales.some(isWordy) ? WORDY_SCALE_WIDTH : SCALE_WIDTH;
    const lane = Math.max(LANE_WIDTH, ...this.#scales.map((s) => DIGIT_WIDTH * digitsOf(s)));
    const narrow = matchMedia(`(max-width: ${labels + lane * this.#lanes.length}px)`);
    const orient = () => this.#desk.classList.toggle("rows", narrow.matches);
    narrow.addEventListener("change", orient, { signal });
    orient();
  }

  #sliders(index = this.#shown) {
    return this.#lanes.map(({ sliders }) => sliders[index]);
  }

  #unfinished() {
    return [...this.#scales.keys()].filter((index) => this.#missingOn(index).length > 0);
  }

  #missingOn(index) {
    const scale = this.#scales[index];
    const unrated = this.#lanes.filter(({ sliders }) => sliders[index].score === null);
    const letters = unrated.map(({ stimulus }) => stimulus.letter);
    const hasTop = this.#sliders(index).some(({ score }) => score === scale.highest);
    const top = scale.text(scale.highest) || scale.describe(scale.highest);
    return [
      this.#trial.rules.require_rated &&
        listing(letters, (list) => phrase("Still to rate: {list}.", { list })),
      this.#askForTop && !hasTop && this.#askForTop(top),
    ].filter(Boolean);
  }
}
