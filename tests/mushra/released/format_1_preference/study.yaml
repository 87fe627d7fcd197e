# Synthetic tones, chosen among by simulated listeners. The last item was added in mid-run.
format: 1
title: Format 1, preference
test: preference
consent: May we keep your answers?
questions:
  - {name: age, min: 18, max: 99}
  - {name: ears, choices: [good, tired], when: after}
rating: {comments: true}
end: {code: DONE}
items:
  one:
    reference: audio/one-reference.flac
    conditions:
      opus: audio/one-opus.flac
      aac: audio/one-aac.flac
      mp3: audio/one-mp3.flac
  two:
    reference: audio/two-reference.flac
    conditions:
      opus: audio/two-opus.flac
      aac: audio/two-aac.flac
      mp3: audio/two-mp3.flac
  three:
    reference: audio/three-reference.flac
    conditions:
      opus: audio/three-opus.flac
      aac: audio/three-aac.flac
      mp3: audio/three-mp3.flac
