// Runs the page's own player in an offline context, and returns what it would have played.

import { decodeFlac, isFlac } from "/static/listener/audio/flac.js";
import { Player } from "/static/listener/audio/player.js";
import { decodeWav } from "/static/listener/audio/wav.js";
import { Playback } from "/static/listener/trial/playback.js";

// The player allows for the time that its own script takes, which would vary from run to run.
performance.now = () => 0;

const fetched = new Map();

/**
 * `actions` are [seconds, method, ...arguments], each made when the audio clock gets there. The
 * method is the player's, "press" for a play button, or "wait" to let an ended clip be noticed.
 */
export async function render({ urls, seconds, options, actions }) {
  const names = Object.keys(urls);
  const clips = new Map();
  for (const [name, url] of Object.entries(urls)) {
    if (!fetched.has(url)) fetched.set(url, await (await fetch(url)).arrayBuffer());
    const bytes = fetched.get(url);
    clips.set(name, isFlac(bytes) ? await decodeFlac(bytes) : decodeWav(bytes));
  }
  const { rate } = clips.get(names[0]);
  const context = new OfflineAudioContext(2, Math.round(seconds * rate), rate);
  const player = new Player(clips, { ...options, output: () => context });
  const changes = [];
  player.observe((change) => changes.push(change));
  const playback = new Playback(options.limit ?? null, options.plays);
  playback.follow(player);
  const others = { press: (...turn) => playback.start(turn), wait() {} };

  const quantumOf = ([time]) => Math.floor((time * rate) / 128);
  for (const [quantum, due] of Map.groupBy(actions, quantumOf)) {
    atTime(context, (quantum * 128) / rate, () => {
      for (const [, method, ...values] of due) {
        (method in others ? others : player)[method](...values);
      }
    });
  }
  const output = await context.startRendering();
  await new Promise((resolve) => setTimeout(resolve)); // lets "ended" events arrive
  return {
    channels: [0, 1].map((channel) => base64(output.getChannelData(channel))),
    heard: Object.fromEntries(names.map((name) => [name, player.heard(name)])),
    unheardFrom: Object.fromEntries(names.map((name) => [name, player.unheardFrom(name)])),
    memory: { ...player.memory, plays: playback.plays },
    duration: player.duration,
    playing: player.playing,
    region: player.region,
    changes,
  };
}

export async function decode(url) {
  const bytes = await (await fetch(url, { cache: "no-store" })).arrayBuffer();
  return decodeFlac(bytes).then(
    ({ rate, channels }) => ({ rate, channels: channels.map(base64) }),
    (error) => ({ error: error.message }),
  );
}

/** Where a rendering cannot be suspended, as in Firefox, all is scheduled on a pretended clock. */
function atTime(context, time, act) {
  if (!context.suspend) {
    Object.defineProperty(context, "currentTime", { value: time, configurable: true });
    act();
    delete context.currentTime;
    return;
  }
  context.suspend(time).then(() => {
    act();
    context.resume();
  });
}

function base64(samples) {
  const bytes = new Uint8Array(samples.buffer);
  if (bytes.toBase64) return bytes.toBase64();
  let text = "";
  for (let at = 0; at < bytes.length; at += 8192) {
    text += String.fromCharCode(...bytes.subarray(at, at + 8192));
  }
  return btoa(text);
}
