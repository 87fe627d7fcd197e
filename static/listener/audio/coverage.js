// The parts of a clip that have sounded, as sorted spans of frames [from, to) that do not touch.

/** `spans` with `added` joined in. */
export function cover(spans, added) {
  const joined = [];
  const all = [...spans, ...added].filter(([from, to]) => to > from);
  for (const [from, to] of all.sort(([one], [other]) => one - other)) {
    const last = joined[joined.length - 1];
    if (last && from <= last[1]) last[1] = Math.max(last[1], to);
    else joined.push([from, to]);
  }
  return joined;
}

/** The first frame that no span holds. */
export function firstGap([first]) {
  return first?.[0] === 0 ? first[1] : 0;
}
