// Every kind of step, by the name that the server gives it. A kind is a function from the step
// and its Context to a View.

import { abx } from "./abx.js";
import { restBreak } from "./break.js";
import { bs1116 } from "./bs1116.js";
import { cmos } from "./cmos.js";
import { consent } from "./consent.js";
import { dmos } from "./dmos.js";
import { done } from "./done.js";
import { headphones } from "./headphones.js";
import { level } from "./level.js";
import { loudspeakers } from "./loudspeakers.js";
import { mos } from "./mos.js";
import { mushra } from "./mushra.js";
import { page } from "./page.js";
import { pairs } from "./pairs.js";
import { preference } from "./preference.js";
import { questions } from "./questions.js";
import { rating } from "./rating.js";

/**
 * @typedef {object} Context
 * @property {?object} draft What the view's `draft` last returned, before a reload.
 * @property {AbortSignal} signal Aborts when the step is over.
 * @property {import("../sound.js").Sound} sound Loads audio and gives players.
 * @property {() => void} changed Reports a change that is neither an input event nor a player's.
 * @property {() => void} submit Presses Next.
 * @property {() => ?object} storedDraft The draft as it is now, which another tab may have written.
 * @property {() => void} refreshDraft Stores the draft between changes.
 * @property {() => void} startNewListener
 * @property {boolean} justSaved Whether an answer was saved since the page was opened.
 *
 * @typedef {object} View
 * @property {Node[]} content With one h1.
 * @property {string} [layout] CSS classes; a card of text by default.
 * @property {() => object} [answer] What is saved. Without it, this is the last page.
 * @property {() => (string | null | false)[]} [missing] Sentences that hold Next back.
 * @property {() => object} [draft] What a reload must keep; the answer by default.
 * @property {() => void} [update] Redraws after a change.
 * @property {() => boolean} [advance] When Next is held back: turns to another part of the page
 *   that needs an answer, and says whether it did.
 */

export const KINDS = {
  abx,
  break: restBreak,
  bs1116,
  cmos,
  consent,
  dmos,
  done,
  headphones,
  level,
  loudspeakers,
  mos,
  mushra,
  p835: mos,
  page,
  pairs,
  preference,
  questions,
  rating,
};
