// Builds elements. Strings always become text; only `prose` takes HTML.

const SVG = "http://www.w3.org/2000/svg";

const ICONS = {
  play: "M8 5.5v13l10.5-6.5z",
  pause: "M9 6v12M15 6v12",
  sound: "M6 9v6M12 5v14M18 8v8",
  check: "M5 12.5l4.5 4.5L19 7.5",
  arrow: "M5 12h14M13 6l6 6-6 6",
};

/** `onclick` and the like are listeners. False and null leave an attribute or a child out. */
export function element(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS(SVG, tag), attributes, children);
}

export function button(attributes, ...children) {
  return element("button", { type: "button", ...attributes }, ...children);
}

export function icon(name) {
  const attributes = { class: `icon ${name}`, viewBox: "0 0 24 24", "aria-hidden": "true" };
  return svg("svg", attributes, svg("path", { d: ICONS[name] }));
}

/** The study's own text, as HTML that the server has sanitised. */
export function prose(html) {
  const text = element("div", { class: "prose" });
  text.innerHTML = html ?? "";
  return text;
}

/** Renumbers the study's headings to follow the page's own, for screen readers. */
export function nestHeadings(root) {
  for (const text of root.querySelectorAll(".prose")) {
    const open = [];
    for (const heading of text.querySelectorAll("h1, h2, h3, h4, h5, h6")) {
      while (open[open.length - 1] >= heading.tagName) open.pop();
      open.push(heading.tagName);
      heading.replaceWith(element(`h${Math.min(open.length + 1, 6)}`, {}, ...heading.childNodes));
    }
  }
}

/** Leaves unchanged text alone, which a screen reader would otherwise announce again. */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** Calls `draw` before each repaint, until the signal aborts. */
export function animate(signal, draw) {
  if (signal.aborted) return;
  draw();
  requestAnimationFrame(() => animate(signal, draw));
}

/**
 * Follows a mouse, finger or pen that goes down on `target`. `begin` gets that event and returns
 * `{move, end}` for the ones that follow, or nothing to let it be.
 */
export function onDrag(target, begin) {
  target.addEventListener("pointerdown", (down) => {
    const drag = down.button === 0 && down.isPrimary && begin(down);
    if (!drag) return;
    down.stopPropagation();
    const dragging = new AbortController();
    const follow = (type, listener) => {
      const filtered = (event) => event.pointerId === down.pointerId && listener(event);
      addEventListener(type, filtered, { signal: dragging.signal });
    };
    const end = (event) => {
      dragging.abort();
      drag.end(event);
    };
    // A context menu can swallow the release, and the drag would then follow a mouse that hovers.
    follow("pointermove", (event) => (event.buttons === 0 ? end(event) : drag.move(event)));
    follow("pointerup", end);
    follow("pointercancel", end);
  });
}

function fill(node, attributes, children) {
  const present = (value) => value !== false && value !== null && value !== undefined;
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (present(value)) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...children.flat().filter(present));
  return node;
}
