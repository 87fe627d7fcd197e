import { phrase } from "../phrases.js";
import { Lanes } from "../trial/lanes.js";
import { Trial } from "../trial/trial.js";

const HINT = phrase("Play a version, then click or tap on its scale to give it a score.");

export function rating(step, context) {
  const trial = new Trial(step, context);
  return trial.view(new Lanes(trial, step.scales, context), HINT);
}
