// What a press on a play button does. A button plays a turn: one signal, or several with a
// silence between them. A study can limit how often each turn is started from its beginning.

const SILENCE_SECONDS = 0.5;

export class Playback {
  #limit;
  #player = null;
  #turn = [];

  /** `limit` is null for none. `plays` is what an earlier page had counted. */
  constructor(limit, plays = {}) {
    this.#limit = limit;
    /** How often each turn was started, by its first signal. */
    this.plays = { ...plays };
  }

  /** @param {import("../audio/player.js").Player} player */
  follow(player) {
    this.#player = player;
    player.observe((change) => change === "end" && this.#playNext());
  }

  /** Null where there is no limit. */
  playsLeft([first]) {
    return this.#limit === null ? null : Math.max(0, this.#limit - (this.plays[first] ?? 0));
  }

  /** Whether a press would play anything, or the turn is playing now. */
  allows(turn) {
    return this.playsLeft(turn) !== 0 || this.#isUnderWay(turn) || Boolean(this.#rest(turn));
  }

  start(turn) {
    const player = this.#player;
    if (!this.allows(turn)) return;
    const underWay = this.#isUnderWay(turn);
    this.#turn = turn;
    if (this.#limit === null && turn.length === 1) player.play(turn[0]);
    else if (underWay) this.#resume();
    else if (this.playsLeft(turn) === 0) player.playFrom(...this.#rest(turn));
    else if (player.playFrom(turn[0], 0)) this.plays[turn[0]] = (this.plays[turn[0]] ?? 0) + 1;
  }

  /** Neither a pause nor a double click costs a play. */
  #resume() {
    const player = this.#player;
    if (player.finished) this.#playNext();
    else if (!player.playing) player.play(player.selected);
  }

  #playNext() {
    const next = this.#turn[this.#turn.indexOf(this.#player.selected) + 1];
    if (next) this.#player.playFrom(next, 0, SILENCE_SECONDS);
  }

  #isUnderWay(turn) {
    const { selected, finished } = this.#player;
    return turn.includes(selected) && !(finished && selected === turn[turn.length - 1]);
  }

  /**
   * The signal and the second from which a turn has never been heard, if any. That much can be
   * played with no plays left, so that a switch or a reload leaves nobody stuck.
   */
  #rest(turn) {
    const places = turn.map((id) => [id, this.#player.unheardFrom(id)]);
    return places.find(([, seconds]) => seconds !== null);
  }
}
