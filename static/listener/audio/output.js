// The sound card. Audio runs in a context at its own rate, so the page never resamples it.

const contexts = new Map();
// The time at which a context's clock was found to stand still.
const stalls = new WeakMap();
let lastCount = null;

/** The browser would mix the channels down without a word. */
export class TooFewOutputs extends Error {
  constructor(needed, found) {
    super(`It has ${needed} channels, and this device has ${found} outputs.`);
    Object.assign(this, { needed, found });
  }
}

export class UnplayableRate extends Error {
  constructor(rate) {
    super(`This browser has no audio context at ${rate} Hz.`);
    this.rate = rate;
  }
}

/**
 * A running context. Call it from a click or a key press, as browsers allow sound only then.
 * Of more than two `channels`, each goes to its own output; mono goes to both of a stereo pair.
 */
export function openOutput(rate, channels = 2) {
  if (channels > 2 && channels > (lastCount ?? outputCount())) {
    throw new TooFewOutputs(channels, lastCount);
  }
  // Without this, an iPhone's silent switch mutes Web Audio.
  if (navigator.audioSession) navigator.audioSession.type = "playback";
  // All of the device's outputs, or the system may spread the sound over those left out.
  const outputs = channels > 2 ? lastCount : 2;
  const key = `${rate}/${outputs}`;
  if (contexts.has(key) && isDead(contexts.get(key))) discard(key);
  if (!contexts.has(key)) contexts.set(key, newContext(rate, outputs));
  const context = contexts.get(key);
  if (context.state !== "running") context.resume().catch(leaveToTheWatchdog);
  return context;
}

/** Has the next press open a new context, unless this one is only slow and has moved by then. */
export function noteStall(context) {
  stalls.set(context, context.currentTime);
}

/** Has the next press open a new context, whatever this one's clock does. */
export function noteFailure(context) {
  for (const [key, open] of contexts) if (open === context) discard(key);
}

function isDead(context) {
  return context.state === "closed" || stalls.get(context) === context.currentTime;
}

function discard(key) {
  const context = contexts.get(key);
  contexts.delete(key);
  if (context.state !== "closed") context.close().catch(leaveToTheWatchdog);
}

/** Whatever the cause, what matters is whether the clock then moves. */
function leaveToTheWatchdog() {}

/** Quad and 5.0 keep their surrounds on outputs 5 and 6 where there are so many, as 5.1 has. */
export function onOutputs(clip, context) {
  const { channels } = clip;
  if (![4, 5].includes(channels.length) || context.destination.channelCount < 6) return clip;
  const silent = Array(6 - channels.length).fill(new Float32Array(0));
  return { ...clip, channels: [...channels.slice(0, -2), ...silent, ...channels.slice(-2)] };
}

/** The rate to which the browser converts all that it plays, if it will say. */
export function soundCardRate() {
  try {
    return probe((context) => context.sampleRate);
  } catch {
    // An answer can be saved without it.
    return undefined;
  }
}

/** The outputs of the device that is chosen now. An open context may not notice a change. */
export function outputCount() {
  lastCount = probe((context) => context.destination.maxChannelCount);
  return lastCount;
}

function newContext(sampleRate, channelCount) {
  let context;
  try {
    context = new AudioContext({ sampleRate });
  } catch (error) {
    throw error.name === "NotSupportedError" ? new UnplayableRate(sampleRate) : error;
  }
  if (channelCount > 2) {
    Object.assign(context.destination, { channelCount, channelInterpretation: "discrete" });
  }
  return context;
}

function probe(read) {
  const context = new AudioContext();
  const value = read(context);
  context.close();
  return value;
}
