// Tells an answer from the second half of a double click or a double tap, whose first half unlocked
// the control, or turned the page and so brought it under the pointer.

const REPEAT_MILLISECONDS = 500;
const REPEAT_PIXELS = 24;
const ANSWER_CONTROLS = ".track, .choice";

let previous = null;
let latest = null;

addEventListener("pointerdown", notePress, { capture: true });
addEventListener("click", ignoreStrayChoice, { capture: true });

/**
 * Whether the latest press only repeats one that was no answer. `clicks` is the system's own count,
 * which knows how slow this listener's double clicks are.
 */
export function isStrayPress(clicks = 0) {
  return Boolean(previous && !previous.answers && (latest.repeats || clicks > 1));
}

function notePress({ target, timeStamp, clientX, clientY }) {
  previous = latest;
  const repeats =
    previous !== null &&
    timeStamp - previous.timeStamp < REPEAT_MILLISECONDS &&
    Math.hypot(clientX - previous.clientX, clientY - previous.clientY) < REPEAT_PIXELS;
  latest = { timeStamp, clientX, clientY, repeats };
  const free = Boolean(target.closest(ANSWER_CONTROLS)?.querySelector("input:enabled"));
  latest.answers = free && !isStrayPress();
}

function ignoreStrayChoice(event) {
  // A key's click has no count.
  const pointed = event.detail > 0 && event.target.closest(".choice");
  if (pointed && isStrayPress(event.detail)) event.preventDefault();
}
