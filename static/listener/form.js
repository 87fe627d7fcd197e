// The frame around a step's view: its draft, the Next button, and what is still missing.

import { element, icon, setText } from "./dom.js";
import { phrase } from "./phrases.js";

export class StepForm {
  #place;
  #draftName;
  #view = null;
  #fields;
  #resolve;
  #lastDraft;
  #over = new AbortController();
  #status = element("p", { id: "missing", role: "status" });
  #next = element("button", { class: "primary", "aria-describedby": "missing" }, phrase("Next"));

  constructor(place, draftName) {
    this.#place = place;
    this.#draftName = draftName;
    this.draft = place.read(draftName);
    this.#lastDraft = JSON.stringify(this.draft);
    this.signal = this.#over.signal;
    this.answered = new Promise((resolve) => (this.#resolve = resolve));
  }

  get answerable() {
    return Boolean(this.#view.answer);
  }

  /** @param {import("./steps/kinds.js").View} view */
  build(view) {
    this.#view = view;
    const layout = view.layout ?? "sheet card";
    if (!this.answerable) return element("section", { class: layout }, view.content);

    this.#next.append(icon("arrow"));
    const onsubmit = (event) => {
      event.preventDefault();
      this.submit();
    };
    const oninput = () => this.changed();
    // Time and listening go on between changes.
    const { signal } = this;
    document.addEventListener("visibilitychange", () => this.#refreshDraft(), { signal });
    addEventListener("pagehide", () => this.#refreshDraft(), { signal });

    const actions = element("div", { class: "actions" }, this.#status, this.#next);
    this.#fields = element("fieldset", { class: layout, role: "none" }, view.content, actions);
    this.update();
    const attributes = { autocomplete: "off", novalidate: true, onsubmit, oninput };
    return element("form", attributes, this.#fields);
  }

  update() {
    this.#view.update?.();
    const missing = this.#missing();
    setText(this.#status, missing.join(" "));
    // Not `disabled`, so that it can be reached, and pressed to see what is missing.
    this.#next.setAttribute("aria-disabled", missing.length > 0);
  }

  /** After anything that the listener does. */
  changed() {
    if (this.signal.aborted) return;
    this.update();
    this.#status.classList.remove("insist");
    this.#writeDraft();
  }

  submit() {
    if (this.signal.aborted) return;
    if (this.#missing().length > 0) {
      if (!this.#view.advance?.()) this.#status.classList.add("insist");
      return;
    }
    this.#writeDraft();
    this.#resolve(this.#view.answer());
  }

  /** From here on nothing can change, as the server may have the answer already. */
  close() {
    this.#over.abort();
    this.#view.update?.();
    this.#fields.disabled = true;
    setText(this.#status, phrase("Saving…"));
  }

  #missing() {
    return this.#view.missing?.().filter(Boolean) ?? [];
  }

  #writeDraft() {
    const draft = this.#view.draft?.() ?? this.#view.answer();
    this.#place.write(this.#draftName, draft);
    this.#lastDraft = JSON.stringify(draft);
  }

  /** Unless another tab has written it since. */
  #refreshDraft() {
    if (JSON.stringify(this.#place.read(this.#draftName)) === this.#lastDraft) this.#writeDraft();
  }
}
