// A scale of categories as a list of radio buttons, the highest on top.

import { element } from "../dom.js";

// More than these lie side by side, the lowest first.
const LONGEST_LIST = 7;

export class Categories {
  #scale;
  #onScore;
  #inputs = new Map();

  /**
   * @param {string} group A name for the radio buttons that no others on the page have.
   * @param {import("./scale.js").Scale} scale
   */
  constructor(group, scale, score, { onScore }) {
    this.#scale = scale;
    this.#onScore = onScore;
    this.score = score;
    const options = scale.points.map((point) => this.#option(group, point));
    const many = options.length > LONGEST_LIST;
    // With the focus on the list and not on a button that is unchecked, Space still plays.
    const attributes = { class: many ? "categories many" : "categories", tabindex: -1 };
    this.element = element("div", attributes, many ? options : options.reverse());
  }

  set locked(locked) {
    for (const input of this.#inputs.values()) input.disabled = locked;
  }

  focus() {
    (this.#inputs.get(this.score) ?? this.element).focus();
  }

  /** Picks a category if the key is one of the scale's, and says whether it was. */
  press(event) {
    const score = this.#scale.afterKey(event, this.score);
    if (score === null) return false;
    event.preventDefault();
    this.#inputs.get(score).click();
    this.focus();
    return true;
  }

  #option(group, { value, label, text }) {
    const input = element("input", {
      type: "radio",
      name: group,
      checked: value === this.score,
      oninput: () => {
        this.score = value;
        this.#onScore(value);
      },
    });
    this.#inputs.set(value, input);
    return element(
      "label",
      { class: "choice" },
      input,
      text ? element("b", {}, text) : null,
      " ",
      label ? element("span", {}, label) : null,
      !text && this.#scale.typeable && element("kbd", { "aria-hidden": "true" }, String(value)),
    );
  }
}
