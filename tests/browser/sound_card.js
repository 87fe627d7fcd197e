// A sound card with `window.outputs` outputs, which records what each of them is sent.
//
// Chromium has only stereo without hardware. So a context's destination is replaced by a node
// that Chromium mixes by the same rules: an explicit channel count of 2, until the page sets more.

const MOST = 8;
const RealContext = AudioContext;

window.AudioContext = class extends RealContext {
  constructor(options) {
    super(options);
    this.sink = new GainNode(this, { channelCount: 2, channelCountMode: "explicit" });
    this.sink.maxChannelCount = window.outputs;
    const splitter = this.sink.connect(new ChannelSplitterNode(this, { numberOfOutputs: MOST }));
    this.taps = Array.from({ length: MOST }, (_, output) =>
      splitter.connect(new AnalyserNode(this, { fftSize: 32768 }), output),
    );
    if (options) window.lastContext = this;
  }

  get destination() {
    return this.sink;
  }
};

/** About the last second at each output, once there has been time for so much sound. */
window.recorded = async () => {
  const last = window.lastContext;
  const until = last.currentTime + 1.3;
  while (last.currentTime < until) await new Promise((resolve) => setTimeout(resolve, 20));
  await last.suspend();
  const outputs = last.taps.map((tap) => {
    const samples = new Float32Array(tap.fftSize);
    tap.getFloatTimeDomainData(samples);
    return samples.slice(-last.sampleRate).join();
  });
  await last.resume();
  return outputs;
};
