# Synthetic sounds, rated by simulated listeners. The conditions are late, quiet or at another rate.
title: Format 2, aligned
consent: May we keep your answers?
end: {code: DONE}
anchors: [lowpass-3500]
audio: {align: true, match_loudness: true}
items_per_listener: 2
items:
  one: {reference: audio/one.flac, conditions: {late: audio/one-late.flac, low: audio/one-low.flac}}
  two: {reference: audio/two.flac, conditions: {late: audio/two-late.flac, low: audio/two-low.flac}}
