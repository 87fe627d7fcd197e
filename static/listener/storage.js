// What the browser keeps for a listener: their token, drafts, and answers not yet confirmed.

// Where localStorage is blocked or full, values go into the tab's history entry, which also
// survives a reload. Safari allows that to be rewritten only about three times a second.
const HISTORY_MILLISECONDS = 350;
const spare = { ...history.state };
let historyTimer = null;

export class Place {
  #tokenKey;

  /** Each study, and each personal link into it, has a place of its own. */
  constructor({ study, participant, invitation }) {
    this.#tokenKey = `mushra:${JSON.stringify([study, participant, invitation])}`;
    this.token = this.storedToken();
  }

  /** It differs from `token` once another tab has started a listener. */
  storedToken() {
    return read(this.#tokenKey);
  }

  take(token) {
    this.token = token;
    write(this.#tokenKey, token);
  }

  read(name) {
    return read(this.#key(name));
  }

  /** What another tab wrote under `name`, according to a "storage" event, or null. */
  written(name, { key, newValue }) {
    return key === this.#key(name) ? JSON.parse(newValue) : null;
  }

  /** Null removes the value. */
  write(name, value) {
    write(this.#key(name), value);
  }

  /** Leaves nothing of this listener in the browser. */
  forget() {
    if (this.storedToken() === this.token) write(this.#tokenKey, null);
    const keys = [...Object.keys(spare), ...(withLocalStorage(Object.keys) ?? [])];
    for (const key of keys) if (key.startsWith(this.#key(""))) write(key, null);
    writeHistory();
    this.token = null;
  }

  #key(name) {
    return `mushra:${this.token}:${name}`;
  }
}

function read(key) {
  return JSON.parse(spare[key] ?? withLocalStorage((store) => store.getItem(key)) ?? "null");
}

function write(key, value) {
  const text = JSON.stringify(value);
  const stored = withLocalStorage((store) => {
    if (value === null) store.removeItem(key);
    else store.setItem(key, text);
    return true;
  });
  if (stored && !(key in spare)) return;
  if (stored || value === null) delete spare[key];
  else spare[key] = text;
  historyTimer ??= setTimeout(writeHistory, HISTORY_MILLISECONDS);
}

function writeHistory() {
  clearTimeout(historyTimer);
  historyTimer = null;
  history.replaceState(spare, "");
}

function withLocalStorage(action) {
  try {
    return action(localStorage);
  } catch {
    return null;
  }
}
