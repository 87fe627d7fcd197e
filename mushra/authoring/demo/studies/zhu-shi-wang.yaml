# The preference test of Zhu, Shi and Wang, "F0-estimation-based primary ambient extraction for
# stereo signals" (Figs. 5 and 6). About 60% of its 15 listeners chose PAEF.
# The design is theirs; the sounds, the wording and the estimator of F0 are not.
title: Primary-ambient extraction, by preference
instructions: |
  Each clip began as a voice in front of the sea. Three methods have tried to take the two apart
  again, and you will pick the version that you like best.

  Please wear headphones. All the sounds in this demo are synthetic.

test: preference
player: {open_reference: true}       # listeners can hear the pure component too

pae:
  # Both sounds in sources/ are synthetic. Name your own recordings here, and reword the
  # instructions. PAEF needs a main sound that has a pitch.
  pairs:
    speech-waves: {primary: sources/synthetic-speech.wav, ambient: sources/synthetic-waves.wav}
  k: [2, 5]                          # how many times as strong the voice is on the right
  gamma: [0.1, 0.9]                  # its share of the power
  # In ms. The paper does not give its decorrelator's delays. Its methods assume that the ambience
  # has equal magnitudes in each frame, and in frames this short that takes a small spread.
  spread: 1.5
  methods:                           # in the paper's frames of 1024 samples
    - {name: pca, window: 1024}
    - {name: apes, window: 1024}
    - {name: paef, window: 1024}
  tasks: [primary, ambient]

tasks:
  primary: The reference is the **voice** alone. Pick your favourite of the other versions.
  ambient: The reference is the **sea** alone. Pick your favourite of the other versions.

# The paper mentions no matching of loudness, so none is done, and `mushra check` warns of it.
# audio: {match_loudness: true}

end: {report: true}                  # delete this for real listeners: it shows them the results
