// The clip from left to right: the reference's waveform, the playhead and the loop.

import { SHORTEST_LOOP_SECONDS } from "../audio/voice.js";
import { animate, button, element, icon, onDrag, setText, svg } from "../dom.js";
import { clamp } from "../numbers.js";
import { decimal, phrase } from "../phrases.js";

/** The id under which the open reference is played. */
export const REFERENCE = "reference";

const BARS = 140;
const CLICK_PIXELS = 6;
const NUDGE_SECONDS = {
  ArrowLeft: -0.1,
  ArrowDown: -0.1,
  ArrowRight: 0.1,
  ArrowUp: 0.1,
  PageDown: -1,
  PageUp: 1,
  Home: -Infinity,
  End: Infinity,
};

export class Timeline {
  #player = null;
  #loops;
  #seeks;
  // Where signals have their own lengths, an exact figure would match a hidden one to its twin.
  #hidesLength = false;
  #toggle;
  #reset;
  #handles = {};
  #strip = element("div", { class: "strip" }, phrase("Loading audio…"));
  #clock = element("span", { class: "clock", "aria-hidden": "true" });
  // While a loop is being dragged it is only drawn: the player hears of it on release.
  #dragged = null;

  constructor({ loops, seeks }, onToggle) {
    this.#loops = loops;
    this.#seeks = seeks;
    this.#strip.classList.toggle("fixed", !seeks);
    this.#toggle = button({ class: "toggle", onclick: onToggle }, icon("play"), icon("pause"));
    const onclick = () => this.#player.setRegion(0, this.#player.duration);
    this.#reset = button({ class: "quiet small", onclick }, phrase("Whole clip"));
    const side = element("div", { class: "side" }, this.#clock, this.#reset);
    this.element = element("div", { class: "timeline" }, this.#toggle, this.#strip, side);
  }

  /** `clip` is the open reference or nothing: any other waveform would give a stimulus away. */
  attach(player, clip, signal, hidesLength) {
    this.#player = player;
    this.#hidesLength = hidesLength;
    const playhead = element("div", { class: "playhead" });
    const whole = waveform(clip);
    const looped = element("div", { class: "looped" }, whole.cloneNode(true));
    this.#strip.replaceChildren(whole, looped, playhead);
    const paths = [...this.#strip.querySelectorAll("path")];
    const [own, flat] = [whole, waveform()].map((shape) => shape.firstChild.getAttribute("d"));
    // The reference's waveform does not line up with a signal of another length.
    const follow = () => {
      const fits = !hidesLength || player.selected === REFERENCE;
      for (const path of paths) path.setAttribute("d", fits ? own : flat);
    };
    player.observe(follow);
    follow();
    if (this.#loops) this.#strip.append(this.#handle("from"), this.#handle("to"));
    onDrag(this.#strip, (down) => this.#seeks && this.#known && this.#seekOrSelect(down));
    animate(signal, () => {
      const { position, duration } = player;
      playhead.style.left = this.#percent(position);
      const [now, length] = [position, duration].map((seconds) => decimal(seconds.toFixed(1)));
      const seconds = hidesLength ? now : `${now} / ${length}`;
      setText(this.#clock, phrase("{seconds} s", { seconds }));
    });
  }

  /** Whether the round button has anything to pause or resume. */
  set resumable(can) {
    this.#toggle.disabled = !can;
  }

  update() {
    const player = this.#player;
    this.#toggle.classList.toggle("playing", Boolean(player?.playing));
    this.#toggle.setAttribute("aria-label", player?.playing ? phrase("Pause") : phrase("Resume"));
    const region = this.#dragged ?? player?.region;
    this.#reset.hidden = !player || (region.from === 0 && region.to === player.duration);
    if (!player) return;
    for (const edge of ["from", "to"]) {
      this.#strip.style.setProperty(`--${edge}`, this.#percent(region[edge]));
      if (this.#loops) this.#describe(this.#handles[edge], region[edge]);
    }
  }

  /** Whether there is a clip that the strip stands for. */
  get #known() {
    return !this.#hidesLength || this.#player.selected !== null;
  }

  #describe(handle, seconds) {
    const percent = Math.round((100 * seconds) / this.#player.duration);
    // Translators: For screen readers. The number always has one decimal.
    const spoken = phrase("{seconds} seconds", { seconds: decimal(seconds.toFixed(1)) });
    const [now, most, text] = this.#hidesLength
      ? [percent, 100, `${percent}%`]
      : [seconds.toFixed(2), this.#player.duration.toFixed(2), spoken];
    handle.hidden = !this.#known;
    handle.setAttribute("aria-valuenow", now);
    handle.setAttribute("aria-valuemax", most);
    handle.setAttribute("aria-valuetext", text);
  }

  #handle(edge) {
    const player = this.#player;
    const onkeydown = (event) => {
      if (!(event.key in NUDGE_SECONDS)) return;
      event.preventDefault();
      const { from, to } = this.#withEdge(edge, player.region[edge] + NUDGE_SECONDS[event.key]);
      player.setRegion(from, to);
    };
    const handle = element("div", {
      class: `handle ${edge}`,
      role: "slider",
      tabindex: 0,
      "aria-label": edge === "from" ? phrase("Loop from") : phrase("Loop to"),
      "aria-valuemin": 0,
      onkeydown,
      // A drag leaves the focus where it is, so that the arrows still change the score.
      onmousedown: (event) => event.preventDefault(),
    });
    onDrag(handle, (down) => {
      const grip = this.#secondsAt(down) - player.region[edge];
      const move = (event) => this.#preview(this.#withEdge(edge, this.#secondsAt(event) - grip));
      return { move, end: (event) => this.#commit(event) };
    });
    this.#handles[edge] = handle;
    return handle;
  }

  /** A click moves the playhead; a drag draws a loop. */
  #seekOrSelect(down) {
    const anchor = this.#secondsAt(down);
    const move = (event) => {
      const moved = this.#dragged || Math.abs(event.clientX - down.clientX) > CLICK_PIXELS;
      if (!this.#loops || !moved) return;
      const ends = [anchor, this.#secondsAt(event)].map((s) => clamp(s, 0, this.#player.duration));
      this.#preview({ from: Math.min(...ends), to: Math.max(...ends) });
    };
    const end = (event) => {
      if (this.#dragged) this.#commit(event);
      else if (event.type === "pointerup") this.#player.seek(this.#secondsAt(event));
    };
    return { move, end };
  }

  #withEdge(edge, seconds) {
    const { region, duration } = this.#player;
    return edge === "from"
      ? { ...region, from: Math.max(0, Math.min(seconds, region.to - SHORTEST_LOOP_SECONDS)) }
      : { ...region, to: clamp(seconds, region.from + SHORTEST_LOOP_SECONDS, duration) };
  }

  #preview(region) {
    this.#dragged = region;
    this.update();
  }

  #commit({ type }) {
    // A drag is cancelled when the browser takes it for scrolling.
    const region = type === "pointercancel" ? null : this.#dragged;
    this.#dragged = null;
    if (region) this.#player.setRegion(region.from, region.to);
    this.update();
  }

  #secondsAt({ clientX }) {
    const { left, width } = this.#strip.getBoundingClientRect();
    return ((clientX - left) / width) * this.#player.duration;
  }

  #percent(seconds) {
    return `${(100 * seconds) / this.#player.duration}%`;
  }
}

function waveform(clip) {
  const bar = (peak, index) => `M${index + 0.5} ${-Math.max(peak, 0.03)}V${Math.max(peak, 0.03)}`;
  const path = (clip ? peaks(clip) : Array(BARS).fill(0)).map(bar).join("");
  const attributes = { viewBox: `0 -1.15 ${BARS} 2.3`, preserveAspectRatio: "none" };
  const look = { class: "waveform", "aria-hidden": "true" };
  return svg("svg", { ...attributes, ...look }, svg("path", { d: path }));
}

/** The highest sample under each bar, relative to the highest of all. */
function peaks({ frames, channels }) {
  const heights = Array(BARS).fill(0);
  for (const samples of channels) {
    for (let frame = 0; frame < frames; frame++) {
      const bar = Math.floor((frame * BARS) / frames);
      heights[bar] = Math.max(heights[bar], Math.abs(samples[frame]));
    }
  }
  const highest = Math.max(...heights) || 1;
  return heights.map((height) => height / highest);
}
