// The stimuli page: finding an item, and playing its stimuli with the listeners' own player.

import { openOutput } from "../listener/audio/output.js";
import { Player } from "../listener/audio/player.js";
import { decodeWav } from "../listener/audio/wav.js";
import { animate } from "../listener/dom.js";
import { ask, showTrouble } from "./trouble.js";

const list = document.querySelector(".stimuli");
const cards = [...list.children];
// By card. A clip is fetched when it is first played.
const clips = new Map();
let player = null;
let wanted = null;
let drawing = null;

/** `share` is a place in the clip from 0 to 1; without it, playing goes on where it is. */
async function play(card, share) {
  try {
    // Browsers allow sound only during the click, which is over once the clip has arrived.
    openOutput(Number(list.dataset.rate), Number(list.dataset.channels));
  } catch (error) {
    return showTrouble(`${card.querySelector("h3").textContent} cannot be played. ${error.message}`);
  }
  wanted = card;
  if (!clips.has(card) && !(await load(card))) return;
  if (wanted !== card) return;
  if (!player) {
    const { loop, restart } = list.dataset;
    player = new Player(clips, { loop: loop !== undefined, restartOnSwitch: restart !== undefined });
    player.observe(show);
  }
  if (share !== undefined) player.seek(share * player.duration);
  player.play(card);
}

function pause() {
  wanted = null;
  player.pause();
}

async function load(card) {
  card.setAttribute("aria-busy", "true");
  try {
    clips.set(card, decodeWav(await ask(card.dataset.audio, "arrayBuffer")));
    showTrouble("");
  } catch (error) {
    showTrouble(`${card.querySelector("h3").textContent} cannot be played. ${error.message}`);
  }
  card.removeAttribute("aria-busy");
  return clips.has(card);
}

function isSounding(card) {
  return Boolean(player?.playing) && player.selected === card;
}

function show() {
  for (const card of cards) {
    card.querySelector(".play").setAttribute("aria-pressed", isSounding(card));
    card.querySelector(".playhead").hidden = !player.playing && player.position === 0;
  }
  const draw = () => list.style.setProperty("--position", player.position / player.duration);
  drawing?.abort();
  drawing = new AbortController();
  if (player.playing) animate(drawing.signal, draw);
  else draw();
}

for (const card of cards) {
  const picture = card.querySelector(".spectrogram");
  const button = card.querySelector(".play");
  button.addEventListener("click", () => (isSounding(card) ? pause() : play(card)));
  picture.addEventListener("click", ({ clientX }) => {
    const { left, width } = picture.getBoundingClientRect();
    play(card, (clientX - left) / width);
  });
}

const items = document.querySelector(".items ul");
const current = items.querySelector("[aria-current]");
items.scrollTop = current.offsetTop - items.clientHeight / 2;
const finder = document.getElementById("find-item");
finder.addEventListener("input", filterItems);
filterItems(); // Typing may have begun before this script arrived.

function filterItems() {
  const text = finder.value.trim().toLowerCase();
  for (const item of items.children) item.hidden = !item.textContent.toLowerCase().includes(text);
}

// One at a time, as drawing many at once would take the server's threads from the listeners.
for (const image of list.querySelectorAll("img")) {
  image.src = image.dataset.src;
  await image.decode().catch(() => showTrouble(`${image.alt} cannot be loaded.`));
}
