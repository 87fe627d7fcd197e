// Notes every clip that a page starts, with enough of its samples to tell which it is.

window.started = [];

const startUnnoted = AudioBufferSourceNode.prototype.start;
AudioBufferSourceNode.prototype.start = function (when, offset) {
  const { duration, sampleRate } = this.buffer;
  const samples = this.buffer.getChannelData(0).subarray(0, sampleRate / 10).join();
  window.started.push({ when, offset, duration, rate: sampleRate, samples });
  startUnnoted.call(this, when, offset);
};
