# Every method of primary-ambient extraction, `hybrid` among them, on one scene that fits the
# papers' model and two that do not. `mushra evaluate` measures the same scenes without listeners.
title: Every method of primary-ambient extraction
instructions: |
  Each clip began as one or two main sounds in front of a background, or in a hall. Many methods
  have tried to get the main sounds back, and you will rate how well they did, from 0 to 100.

  Please wear headphones. All the sounds in this demo are synthetic.

pae:
  # Every sound in sources/ is synthetic, and so is the hall. Name your own recordings here, and
  # reword the last line of the instructions.
  pairs:
    speech-forest:                   # the papers' model
      primary: sources/synthetic-speech.wav
      ambient: sources/synthetic-forest.wav
    melody:                          # in its own reverberation, as spaced microphones record it
      primary: sources/synthetic-melody.wav
      room: {hall: sources/synthetic-hall.wav}
      delay: 0.5                     # the right channel is late by so many ms
    duo-waterfall:                   # two sources, each in its own place
      primary:
        - {file: sources/synthetic-speech.wav, k: 0.5}
        - {file: sources/synthetic-bee.wav, k: 3}
      ambient: sources/synthetic-waterfall.wav
  k: 2                               # the main sound is twice as strong on the right
  gamma: 0.5                         # and has half of the power
  # Some methods give the same primary in theory. `mushra generate` names them, so that a real
  # study can list just one of each.
  methods:
    - all
    - {name: hybrid, label: hybrid-auto, estimate: auto, delay: auto}  # as `mushra extract` runs it
  tasks: [primary]                   # add ambient and diffuseness for three times the trials
anchors: [mixture]
max_signals: 12                      # so each item is split into two trials

audio: {match_loudness: true}        # or listeners would rate the methods' levels

end: {report: true}                  # delete this for real listeners: it shows them the results
