import { phrase } from "../phrases.js";
import { Lanes } from "../trial/lanes.js";
import { Trial } from "../trial/trial.js";

const HINT = phrase("Play a version, then click or tap on its dotted line to give it a score.");

export function mushra(step, context) {
  const trial = new Trial(step, context);
  const askForTop =
    step.rating.require_100 && ((top) => phrase("Give the best one {top}.", { top }));
  return trial.view(new Lanes(trial, step.scales, context, { askForTop }), HINT);
}
