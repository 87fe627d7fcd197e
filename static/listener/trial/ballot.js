// A desk for choosing one of some stimuli, or the third answer where the study offers one.

import { Choices } from "../controls.js";
import { element } from "../dom.js";
import { phrase } from "../phrases.js";

const TIE = "tie";

export class Ballot {
  #trial;
  #options;
  #choices;
  #cards;
  #request;
  #numbered;
  #pick;

  /**
   * @param {import("./trial.js").Trial} trial
   * @param options `among` are the stimuli that can be chosen; the other signals stand above them.
   *   `label` words the answer for a letter, and `request` asks for one. With `numbered`, digits
   *   give the answers. `pick` is a row of the legend, whose key chooses what is playing.
   */
  constructor(trial, { draft }, { among = trial.stimuli, label, request, numbered, pick }) {
    const { tie } = trial.rules;
    this.#trial = trial;
    this.#request = request;
    this.#numbered = numbered;
    this.#pick = pick;
    this.#options = among.map(({ id, letter }) => ({ value: id, label: label(letter) }));
    if (tie) this.#options.push({ value: TIE, label: tie });
    this.#choices = new Choices("choice", this.#options, draft?.choice);
    this.#cards = this.#choices.labels.map((answer, index) => {
      const stimulus = among[index];
      answer.addEventListener("input", () => trial.note("choose", stimulus?.id));
      const look = stimulus ? "version" : "version neither";
      return element("div", { class: look }, stimulus?.button, answer);
    });

    const others = [trial.reference, ...trial.stimuli].filter((s) => s && !among.includes(s));
    const group = { class: "versions", role: "group", "aria-label": phrase("Versions") };
    const versions = element("div", group, this.#cards);
    this.element = element("div", { class: "ballot" }, others.map((s) => s.button), versions);
  }

  get keys() {
    const digits = this.#options.map(({ label }, index) => [[String(index + 1)], label]);
    return [...(this.#numbered ? digits : []), this.#pick].filter(Boolean);
  }

  onKey(event, key) {
    const playing = this.#options.findIndex(({ value }) => value === this.#trial.selected);
    const picks = key === this.#pick?.[0][0].toLowerCase();
    const answer = this.#choices.labels[picks ? playing : this.#numbered ? Number(key) - 1 : -1];
    if (!answer) return;
    event.preventDefault();
    answer.click();
    answer.control.focus({ preventScroll: true });
  }

  update() {
    this.#options.forEach(({ value }, index) => {
      this.#cards[index].classList.toggle("chosen", value === this.#choices.value);
    });
  }

  missing() {
    return [this.#choices.value === null && this.#request];
  }

  answer() {
    return { choice: this.#choices.value };
  }
}
