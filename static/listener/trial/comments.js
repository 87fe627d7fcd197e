// Optional remarks: one on each stimulus, in a field that follows playback, and one on the trial.

import { element } from "../dom.js";
import { phrase } from "../phrases.js";

const LONGEST_COMMENT = 2000;

export class Comments {
  #fields;
  #overall;

  constructor(stimuli, draft) {
    this.#fields = stimuli.map(({ id, letter }, index) => {
      const field = commentField(phrase("Comment on {letter}", { letter }), draft?.comments?.[id]);
      field.label.hidden = index > 0;
      return { id, ...field };
    });
    this.#overall = commentField(phrase("Trial comment"), draft?.comment);
    const labels = [...this.#fields, this.#overall].map(({ label }) => label);
    this.element = element("div", { class: "comments" }, labels);
  }

  follow(selected) {
    if (!this.#fields.some(({ id }) => id === selected)) return;
    for (const { id, label } of this.#fields) label.hidden = id !== selected;
  }

  summary() {
    const written = this.#fields.filter(({ input }) => input.value.trim());
    return {
      comments: Object.fromEntries(written.map(({ id, input }) => [id, input.value])),
      comment: this.#overall.input.value.trim() || undefined,
    };
  }
}

function commentField(name, text = "") {
  const attributes = { rows: 1, maxlength: LONGEST_COMMENT, placeholder: phrase("Optional") };
  const input = element("textarea", attributes);
  input.value = text;
  // The style sheet lays an unseen copy of the text under the field, which so grows with it.
  const box = element("div", { class: "growing", "data-text": text }, input);
  input.addEventListener("input", () => {
    box.dataset.text = input.value;
    // Or its new line would lie under Next.
    box.scrollIntoView({ block: "nearest" });
  });
  return { input, label: element("label", {}, element("span", {}, name), box) };
}
