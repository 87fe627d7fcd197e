// One unbroken stretch of sound: a region of a clip, from its fade in to its fade out.
// Times are frames on the context's clock; positions are frames of the clip.

const FADE_SECONDS = 0.005;
export const SHORTEST_LOOP_SECONDS = 0.5;

export class Voice {
  #context;
  #from;
  #to;
  #loop;
  #rise;
  #source;
  // A gain for each fade, so that no automation is ever cancelled: browsers disagree about that.
  #fadeIn;
  #fadeOut;
  #start;
  #offset;
  #end = Infinity;

  constructor(context, clip, { from, to }, loop) {
    this.#context = context;
    this.#from = from;
    this.#to = to;
    this.#loop = loop;
    this.#rise = raisedCosine(Math.round(FADE_SECONDS * clip.rate));
    const buffer = fadedRegion(clip, from, to, this.#rise, loop);
    this.#source = new AudioBufferSourceNode(context, { buffer, loop });
    this.#fadeIn = new GainNode(context, { gain: 0 });
    this.#fadeOut = new GainNode(context);
  }

  /** Fades in at `position`, no earlier than `time`. `onEnded` is called when it has gone quiet. */
  start(time, position, onEnded) {
    const rate = this.#context.sampleRate;
    this.#start = exactFrame(time, rate);
    this.#offset = position - this.#from;
    if (!this.#loop) this.#end = this.#start + this.#source.buffer.length - this.#offset;
    // The region's first frames are faded already.
    if (this.#offset === 0) this.#fadeIn.gain.value = 1;
    else this.#fade(this.#fadeIn, this.#rise, this.#start);
    this.#source.onended = () => {
      this.#fadeOut.disconnect();
      onEnded();
    };
    this.#source.connect(this.#fadeIn).connect(this.#fadeOut).connect(this.#context.destination);
    this.#source.start(this.#start / rate, this.#offset / rate);
  }

  /** Fades out, no earlier than `time`, and returns the time from which another may sound. */
  release(time) {
    if (time <= this.#start) {
      this.cut(time);
      return this.#start;
    }
    const rate = this.#context.sampleRate;
    const fade = this.#rise.length - 1;
    const silent = exactFrame(Math.max(time, this.#start + fade) + fade, rate);
    this.#fade(this.#fadeOut, this.#rise.slice().reverse(), silent - fade);
    // Well after the fade, which is then not cut short even if the browser begins it late.
    this.#source.stop(silent / rate + 0.25);
    this.#end = Math.min(this.#end, silent);
    return silent;
  }

  /** Goes quiet at once, with no fade. `time` is how far it has got. */
  cut(time) {
    this.#fadeOut.disconnect();
    this.#source.stop();
    this.#end = Math.min(this.#end, Math.max(time, this.#start));
  }

  /** The time at which it goes quiet, as far as that is known. */
  get end() {
    return this.#end;
  }

  positionAt(time) {
    const offset = this.#offset + Math.max(0, time - this.#start);
    return this.#from + (this.#loop ? offset % this.#source.buffer.length : offset);
  }

  framesPlayedBy(time) {
    return Math.max(0, Math.min(time, this.#end) - this.#start);
  }

  /** The spans of the clip that have sounded by `time`. The second is a loop's later rounds. */
  spansPlayedBy(time) {
    const reached = this.#from + this.#offset + this.framesPlayedBy(time);
    return [
      [this.#from + this.#offset, Math.min(reached, this.#to)],
      [this.#from, Math.min(reached - this.#source.buffer.length, this.#to)],
    ];
  }

  #fade(node, curve, time) {
    const rate = this.#context.sampleRate;
    node.gain.setValueCurveAtTime(curve, time / rate, (curve.length - 1) / rate);
  }
}

function raisedCosine(frames) {
  const gain = (_, frame) => 0.5 - 0.5 * Math.cos((Math.PI * frame) / frames);
  return Float32Array.from({ length: frames + 1 }, gain);
}

/** A copy with the fades in its samples, so that the seam of a loop depends on no timer. */
function fadedRegion({ rate, channels }, from, to, rise, loop) {
  const frames = to - from;
  const length = loop ? Math.max(frames, Math.ceil(SHORTEST_LOOP_SECONDS * rate)) : frames;
  const buffer = new AudioBuffer({ length, sampleRate: rate, numberOfChannels: channels.length });
  channels.forEach((samples, channel) => {
    const copy = buffer.getChannelData(channel);
    copy.set(samples.subarray(from, to));
    for (let frame = 0; frame < Math.min(rise.length - 1, frames); frame++) {
      copy[frame] *= rise[frame];
      copy[frames - 1 - frame] *= rise[frame + 1];
    }
  });
  return buffer;
}

/**
 * The first frame from `frame` on that survives the trip to seconds and back. A source that
 * starts a rounding error away from a frame is interpolated for as long as it plays.
 */
function exactFrame(frame, rate) {
  while ((frame / rate) * rate !== frame) frame++;
  return frame;
}
