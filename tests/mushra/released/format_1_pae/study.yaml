# Synthetic sounds, rated by simulated listeners. The last γ was added in mid-run: one of its
# items waits for a listener who has only started, and nobody has been given the other.
format: 1
title: Format 1, PAE
consent: May we keep your answers?
questions:
  - {name: age, min: 18, max: 99}
  - {name: ears, choices: [good, tired], when: after}
rating: {comments: true}
end: {code: DONE}
pae:
  pairs:
    low-hiss: {primary: audio/low.flac, ambient: audio/hiss.flac}
    high-rush: {primary: audio/high.flac, ambient: audio/rush.flac}
  rate: 8000
  k: 2
  gamma: [0.3, 0.7, 0.5]
  methods: [pca, {name: apes, label: apes-10, steps: 10}]
  tasks: [primary, diffuseness]
