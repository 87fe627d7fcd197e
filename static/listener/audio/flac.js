// Reads the server's FLAC (RFC 9639). The browser's decodeAudioData will not do: Chromium and
// Firefox give wrong samples for a damaged file instead of an error, and WebKit refuses eight
// channels.

import { Bits } from "./bits.js";

const HEADER_BYTES = 42;
const FRAME_SYNC = 0x7ffc;
const [LEFT_SIDE, SIDE_RIGHT, MID_SIDE] = [8, 9, 10];
const FIXED_PREDICTORS = [[], [1], [2, -1], [3, -3, 1], [4, -6, 4, -1]];
// After so many samples, a click or a key gets its turn.
const SAMPLES_AT_A_TIME = 2 ** 16;

const CRC_TABLE = Uint16Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 8;
  for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc & 0x8000 ? 0x8005 : 0);
  return crc;
});

export function isFlac(buffer) {
  return new TextDecoder().decode(buffer.slice(0, 4)) === "fLaC";
}

/**
 * @param {ArrayBuffer} buffer Of up to 24 bits. What follows the last frame is padding.
 * @returns {Promise<import("./wav.js").Clip>} Every sample exactly; rejects unless all are whole.
 */
export async function decodeFlac(buffer) {
  const bytes = new Uint8Array(buffer);
  const { rate, count, depth, frames, longestBlock, start } = readHeader(bytes);
  const bits = new Bits(bytes, start);
  const channels = Array.from({ length: count }, () => new Float32Array(frames));
  const blocks = channels.map(() => new Int32Array(longestBlock));
  const step = 2 ** (1 - depth);
  for (let done = 0, rested = 0; done < frames; ) {
    const decoded = readFrame(bits, bytes, blocks, depth);
    decoded.forEach((block, channel) => {
      const samples = channels[channel];
      for (let at = 0; at < block.length; at++) samples[done + at] = block[at] * step;
    });
    done += decoded[0].length;
    if ((done - rested) * count < SAMPLES_AT_A_TIME) continue;
    rested = done;
    await otherTasks();
  }
  return { rate, frames, channels };
}

function readHeader(bytes) {
  check(bytes.length > HEADER_BYTES);
  const longestBlock = new Bits(bytes, 10).unsigned(16);
  const bits = new Bits(bytes, 18);
  const [rate, count, depth] = [bits.unsigned(20), bits.unsigned(3) + 1, bits.unsigned(5) + 1];
  const frames = bits.unsigned(12) * 2 ** 24 + bits.unsigned(24);
  check(depth <= 24 && frames > 0);
  let start = 4;
  for (let isLast = false; !isLast; ) {
    isLast = new Bits(bytes, start).unsigned(1) === 1;
    start += 4 + new Bits(bytes, start + 1).unsigned(24);
  }
  return { rate, count, depth, frames, longestBlock, start };
}

/** Each channel's samples, in the first part of its block. */
function readFrame(bits, bytes, blocks, depth) {
  const start = bits.offset;
  const { length, layout } = readFrameHeader(bits);
  check(length <= blocks[0].length && blocks.length === (layout < LEFT_SIDE ? layout + 1 : 2));
  const side = { [LEFT_SIDE]: 1, [SIDE_RIGHT]: 0, [MID_SIDE]: 1 }[layout];
  const channels = blocks.map((block) => block.subarray(0, length));
  channels.forEach((samples, index) => readSubframe(bits, samples, depth + (index === side)));
  bits.align();
  let crc = 0;
  for (let at = start, end = bits.offset; at < end; at++) {
    crc = ((crc << 8) & 0xffff) ^ CRC_TABLE[(crc >> 8) ^ bytes[at]];
  }
  check(crc === bits.unsigned(16));
  if (side !== undefined) restoreStereo(layout, ...channels);
  return channels;
}

/** The rate, the depth and the frame's number are passed over, as is the header's own CRC. */
function readFrameHeader(bits) {
  check(bits.unsigned(15) === FRAME_SYNC);
  bits.unsigned(1);
  const [size, rate, layout] = [bits.unsigned(4), bits.unsigned(4), bits.unsigned(4)];
  check(size > 0 && layout <= MID_SIDE);
  bits.unsigned(4);
  const numberBytes = Math.clz32(~(bits.unsigned(8) << 24));
  for (let byte = 1; byte < numberBytes; byte++) bits.unsigned(8);
  let length = size === 1 ? 192 : size <= 5 ? 144 << size : 1 << size;
  if (size === 6 || size === 7) length = bits.unsigned(size === 6 ? 8 : 16) + 1;
  if (rate >= 12) bits.unsigned(rate === 12 ? 8 : 16);
  bits.unsigned(8);
  return { length, layout };
}

function readSubframe(bits, samples, fullDepth) {
  const type = bits.unsigned(7);
  const wasted = bits.unsigned(1) ? bits.unary() + 1 : 0;
  const depth = fullDepth - wasted;
  check(depth > 0);
  const readPlain = (count) => {
    for (let at = 0; at < count; at++) samples[at] = bits.signed(depth);
  };
  if (type === 0) samples.fill(bits.signed(depth));
  else if (type === 1) readPlain(samples.length);
  else if (type >= 8 && type <= 12) {
    readPlain(type - 8);
    predict(bits, samples, FIXED_PREDICTORS[type - 8], 0);
  } else {
    check(type >= 32 && type < 64);
    readPlain(type - 31);
    const [precision, shift] = [bits.unsigned(4) + 1, bits.signed(5)];
    const weights = Array.from({ length: type - 31 }, () => bits.signed(precision));
    predict(bits, samples, weights, shift);
  }
  if (wasted > 0) for (let at = 0; at < samples.length; at++) samples[at] <<= wasted;
}

/** A sum takes at most 45 bits, so it is exact as a double, though not as a 32-bit integer. */
function predict(bits, samples, coefficients, shift) {
  const weights = Float64Array.from(coefficients, (weight) => weight / 2 ** shift);
  const order = weights.length;
  readResiduals(bits, samples, order);
  for (let at = order; at < samples.length; at++) {
    let sum = 0;
    for (let back = 0; back < order; back++) sum += weights[back] * samples[at - 1 - back];
    samples[at] += Math.floor(sum);
  }
}

function readResiduals(bits, samples, order) {
  const method = bits.unsigned(2);
  const partition = samples.length >> bits.unsigned(4);
  check(method <= 1 && partition > 0 && partition >= order);
  const escape = method === 0 ? 15 : 31;
  for (let at = order, end = partition; end <= samples.length; end += partition) {
    const parameter = bits.unsigned(4 + method);
    if (parameter === escape) {
      for (const depth = bits.unsigned(5); at < end; at++) samples[at] = bits.signed(depth);
    }
    for (; at < end; at++) {
      const folded = (bits.unary() << parameter) | bits.unsigned(parameter);
      samples[at] = (folded >>> 1) ^ -(folded & 1);
    }
  }
}

function restoreStereo(layout, left, right) {
  for (let at = 0; at < left.length; at++) {
    if (layout === LEFT_SIDE) right[at] = left[at] - right[at];
    else if (layout === SIDE_RIGHT) left[at] += right[at];
    else {
      const side = right[at];
      const sum = (left[at] << 1) | (side & 1);
      left[at] = (sum + side) >> 1;
      right[at] = (sum - side) >> 1;
    }
  }
}

function check(isSound) {
  if (!isSound) throw new Error("The audio is damaged.");
}

/** Not a timer, which waits a second or more in a hidden tab. */
function otherTasks() {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(null);
  });
}
