# Synthetic sounds, rated by simulated listeners.
title: Format 2, scenes
consent: May we keep your answers?
end: {code: DONE}
audio: {match_loudness: true}
binaural: true
pae:
  pairs:
    low: {primary: audio/low.flac, room: {hall: audio/room.flac}}
    duo:
      primary: [{file: audio/low.flac, k: 0.5}, {file: audio/high.flac, k: 2, delay: 0.25}]
      ambient: audio/hiss.flac
  rate: 8000
  k: 2
  gamma: 0.5
  delay: 0.5
  spread: 1.5
  methods: [ls, hybrid]
  tasks: [primary, upmix]
