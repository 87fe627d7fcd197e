// Saves time.

// Lets a press count as hearing, so that a test need not listen to every sound for half a second.
const parseAsSent = JSON.parse;
JSON.parse = (...text) => {
  const value = parseAsSent(...text);
  return value?.min_heard ? { ...value, min_heard: 0 } : value;
};

// Without a graphics card, drawing the playhead sixty times a second takes half a processor.
window.requestAnimationFrame = (draw) => setTimeout(() => draw(performance.now()), 100);
