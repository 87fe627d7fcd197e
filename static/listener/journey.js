// The life cycle of every step: fetch it, show it, keep a draft, and save the answer before
// going on. An answer stays in the browser until the server has confirmed that it has it.

import { StepForm } from "./form.js";
import { Library } from "./library.js";
import { phrase } from "./phrases.js";
import { persist, Refusal } from "./server.js";
import { dismiss, hideSaved, show, showProgress, showSaved, tell } from "./shell.js";
import { Sound } from "./sound.js";
import { KINDS } from "./steps/kinds.js";

const UNCONFIRMED = "unconfirmed";
const NO_STEP = phrase(
  "The server cannot be reached. This page keeps trying, and nothing is lost.",
);
const NOT_SAVED = phrase(
  "Your answers have not reached the server yet. They are kept in this browser. " +
    "Please leave this page open: it keeps trying.",
);
const SAVED_ELSEWHERE = phrase(
  "That page was already answered in another tab or window. The first answers count.",
);

export class Journey {
  #server;
  #place;
  #library;
  #startNewListener;
  #hasSaved = false;

  constructor(server, place, startNewListener) {
    this.#server = server;
    this.#place = place;
    this.#library = new Library(server);
    this.#startNewListener = startNewListener;
  }

  /** Returns when the last page is showing. */
  async run() {
    for (;;) {
      const step = await persist(() => this.#server.next(), NO_STEP);
      // An answer that a reload interrupted goes first, behind its own page if that is still open.
      const unconfirmed = this.#place.read(UNCONFIRMED);
      if (unconfirmed && unconfirmed.id !== step.id) {
        await this.#send(unconfirmed);
        continue;
      }
      const kind = await kindOf(step);
      let form = this.#open(step, kind);
      if (!form.answerable) return;
      let answer = unconfirmed?.answer ?? (await form.answered);
      form.close();
      // Another tab has gone on with this step, so this one takes over its answers and plays.
      while (!answer) {
        if (document.hidden) {
          await untilShown();
          // It has been saved meanwhile, and the server knows what follows.
          if (!form.storedDraft()) break;
        }
        form = this.#open(step, kind, form.storedDraft() ?? form.newerDraft);
        answer = await form.answered;
        form.close();
      }
      if (!answer) continue;
      this.#place.write(UNCONFIRMED, { id: step.id, answer });
      await this.#send({ id: step.id, answer });
      // The server takes the same answers again without a word.
      if (form.savedElsewhere) tell(SAVED_ELSEWHERE);
    }
  }

  async sendUnconfirmed() {
    const unconfirmed = this.#place.read(UNCONFIRMED);
    if (unconfirmed) await this.#send(unconfirmed);
  }

  #open(step, kind, draft) {
    const form = new StepForm(this.#place, draftName(step.id), draft);
    const changed = () => form.changed();
    const onLoad = () => form.update();
    const options = { onChange: changed, onLoad, minHeard: step.min_heard };
    const sound = new Sound(this.#library, form.signal, options);
    const view = kind(step, {
      draft: form.draft,
      signal: form.signal,
      sound,
      changed,
      submit: () => form.submit(),
      storedDraft: () => form.storedDraft(),
      refreshDraft: () => form.refreshDraft(),
      startNewListener: this.#startNewListener,
      justSaved: this.#hasSaved,
    });
    showProgress(step);
    const missing = () => (sound.obstacle ? [sound.obstacle] : (view.missing?.() ?? []));
    show(form.build({ ...view, missing }));
    sound.preload(step.preload ?? []);
    return form;
  }

  async #send({ id, answer }) {
    hideSaved();
    dismiss();
    try {
      await persist(() => this.#server.save(id, answer), NOT_SAVED);
      this.#place.write(draftName(id), null);
      this.#hasSaved = true;
      showSaved();
    } catch (error) {
      if (!(error instanceof Refusal) || error.code === "unknown_token") throw error;
      if (error.code === "too_large" && answer.events) {
        // A proxy's limit must not cost the ratings; the playback log is the bulk.
        return this.#send({ id, answer: { ...answer, events: undefined } });
      }
      // The draft stays, so a step that is still open comes back as it was left.
      tell(error.code === "already_saved" ? SAVED_ELSEWHERE : error.message);
    }
    if (this.#place.read(UNCONFIRMED)?.id === id) this.#place.write(UNCONFIRMED, null);
  }
}

/** A kind from outside the package brings its page as a module, named by the step's `script`. */
async function kindOf({ kind, script }) {
  if (!script) return KINDS[kind];
  let failures = 0;
  const load = () =>
    // A browser remembers a failed import by its address, so each new try gets another.
    import(failures > 0 ? `${script}#${failures}` : script).catch((error) => {
      failures++;
      // A failed download is a TypeError. No other error is mended by trying again.
      throw error instanceof TypeError ? error : new Refusal("script", error.message);
    });
  return (await persist(load, NO_STEP)).default;
}

function untilShown() {
  return new Promise((resolve) => {
    document.addEventListener("visibilitychange", resolve, { once: true });
  });
}

function draftName(id) {
  return `draft:${id}`;
}
