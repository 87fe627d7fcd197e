import { Trial } from "../trial/trial.js";
import { Vote } from "../trial/vote.js";

const HINT = "Press Play, and answer once both clips have ended.";

export function dmos(step, context) {
  const trial = new Trial(step, context, { inTurn: true });
  const vote = new Vote(trial, step.scales, context, {
    question: `${trial.stimuli[0].letter}, compared with the reference`,
    toAnswer: (verdict, id) => ({ scores: { [id]: verdict } }),
  });
  return trial.view(vote, HINT);
}
