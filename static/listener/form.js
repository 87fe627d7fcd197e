// The frame around a step's view: its draft, the Next button, and what is still missing.

import { element, icon, setText } from "./dom.js";
import { phrase } from "./phrases.js";
import "./presses.js";

export class StepForm {
  #place;
  #draftName;
  #view = null;
  #fields;
  #resolve;
  // Each change gives the draft a new revision, by which another tab knows that it is behind.
  #revision;
  #madeLastChange;
  #over = new AbortController();
  #status = element("p", { id: "missing", role: "status" });
  #next = element("button", { class: "primary", "aria-describedby": "missing" }, phrase("Next"));

  constructor(place, draftName, draft = place.read(draftName)) {
    this.#place = place;
    this.#draftName = draftName;
    this.draft = draft;
    this.#revision = this.draft?.revision;
    this.#madeLastChange = !this.draft;
    this.signal = this.#over.signal;
    /** Gives the answer, or null once another tab has written a `newerDraft`. */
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
    document.addEventListener("visibilitychange", () => this.refreshDraft(), { signal });
    addEventListener("pagehide", () => this.refreshDraft(), { signal });
    const onStorage = (event) => this.#yieldIfBehind(this.#place.written(this.#draftName, event));
    addEventListener("storage", onStorage, { signal });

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
    if (this.signal.aborted || this.#yieldIfBehind()) return;
    this.update();
    this.#status.classList.remove("insist");
    this.#writeChange();
  }

  submit() {
    if (this.signal.aborted || this.#yieldIfBehind()) return;
    if (this.#missing().length > 0) {
      if (!this.#view.advance?.()) this.#status.classList.add("insist");
      return;
    }
    this.savedElsewhere = this.#revision !== undefined && !this.storedDraft();
    this.#writeChange();
    this.#resolve(this.#view.answer());
  }

  /** The draft as it is stored now, by any tab. */
  storedDraft() {
    return this.#place.read(this.#draftName);
  }

  /** Stores the time and the listening since the last change, if that was made in this tab. */
  refreshDraft() {
    if (this.signal.aborted || this.#yieldIfBehind()) return;
    // A draft that is gone has been saved.
    if (this.#madeLastChange && this.storedDraft()?.revision === this.#revision) this.#writeDraft();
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

  #writeChange() {
    this.#revision = Math.random();
    this.#madeLastChange = true;
    this.#writeDraft();
  }

  #writeDraft() {
    const draft = this.#view.draft?.() ?? this.#view.answer();
    this.#place.write(this.#draftName, { ...draft, revision: this.#revision });
  }

  /** `announced` stands in for a draft that the other tab has saved and removed already. */
  #yieldIfBehind(announced = null) {
    const latest = this.storedDraft() ?? announced;
    if (!latest || latest.revision === this.#revision) return false;
    this.newerDraft = latest;
    this.#resolve(null);
    return true;
  }
}
