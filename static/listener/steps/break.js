import { animate, element, setText } from "../dom.js";
import { phrase } from "../phrases.js";
import { introduction } from "./page.js";

const SOONER = phrase("Go on sooner if you feel fresh.");
const READY = phrase("Go on when you are ready.");

export function restBreak(step, { draft, signal }) {
  const ends = draft?.ends ?? Date.now() + 1000 * step.seconds;
  const clock = element("p", { class: "countdown", role: "timer" });
  const advice = element("p", { class: "muted" });
  animate(signal, () => {
    const left = Math.max(0, Math.ceil((ends - Date.now()) / 1000));
    setText(clock, `${Math.floor(left / 60)}:${String(left % 60).padStart(2, "0")}`);
    setText(advice, left > 0 ? SOONER : READY);
  });
  const timer = step.seconds > 0 && element("div", { class: "showcase" }, clock, advice);
  return {
    content: [...introduction(step), timer],
    draft: () => ({ ends }),
    answer: () => ({}),
  };
}
