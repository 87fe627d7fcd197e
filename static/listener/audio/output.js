// The sound card. Audio runs in a context at its own rate, so the page never resamples it.

const contexts = new Map();
// The time at which a context's clock was found to stand still.
const stalls = new WeakMap();

/** A running context. Call it from a click or a key press, as browsers allow sound only then. */
export function openOutput(rate) {
  // Without this, an iPhone's silent switch mutes Web Audio.
  if (navigator.audioSession) navigator.audioSession.type = "playback";
  if (contexts.has(rate) && isDead(contexts.get(rate))) discard(rate);
  if (!contexts.has(rate)) contexts.set(rate, new AudioContext({ sampleRate: rate }));
  const context = contexts.get(rate);
  if (context.state !== "running") context.resume().catch(leaveToTheWatchdog);
  return context;
}

/** Has the next press open a new context, unless this one is only slow and has moved by then. */
export function noteStall(context) {
  stalls.set(context, context.currentTime);
}

function isDead(context) {
  return context.state === "closed" || stalls.get(context) === context.currentTime;
}

function discard(rate) {
  const context = contexts.get(rate);
  contexts.delete(rate);
  if (context.state !== "closed") context.close().catch(leaveToTheWatchdog);
}

/** Whatever the cause, what matters is whether the clock then moves. */
function leaveToTheWatchdog() {}

/** The rate to which the browser converts all that it plays. */
export function soundCardRate() {
  const probe = new AudioContext();
  const rate = probe.sampleRate;
  probe.close();
  return rate;
}
