import { phrase } from "../phrases.js";
import { Lanes } from "../trial/lanes.js";
import { Trial } from "../trial/trial.js";

const HINT = phrase("Play B or C, then click or tap on its dotted line to grade it against A.");
const REFERENCE = {
  letter: "A",
  name: phrase("Play A (reference)"),
  label: phrase("A (reference)"),
};

export function bs1116(step, context) {
  const trial = new Trial(step, context, { reference: REFERENCE, commentOnEach: false });
  const askForTop =
    step.rating.require_top !== false &&
    ((top) => phrase("Give {top} to the one that is the same as A.", { top }));
  return trial.view(new Lanes(trial, step.scales, context, { askForTop }), HINT);
}
