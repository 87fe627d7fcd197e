# How well does each method of primary-ambient extraction upmix stereo to 5.1? The reference is
# the upmix of the true components, and the anchor is the stereo mixture from the front pair.
title: From stereo to surround
instructions: |
  Each clip began as a main sound and its surroundings, in stereo. Several methods have tried to
  keep the main sound in front of you and to put the rest all around you. You will rate how
  close they come to the reference, from 0 to 100.

  Please wear headphones. All the sounds in this demo are synthetic.

pae:
  # Every sound in sources/ is synthetic, and so is the hall. Name your own recordings here, and
  # reword the last line of the instructions.
  pairs:
    speech-forest: {primary: sources/synthetic-speech.wav, ambient: sources/synthetic-forest.wav}
    bee-waterfall: {primary: sources/synthetic-bee.wav, ambient: sources/synthetic-waterfall.wav}
    melody: {primary: sources/synthetic-melody.wav, room: {hall: sources/synthetic-hall.wav}}
  k: 2                               # the main sound is twice as strong on the right
  gamma: 0.5                         # and has half of the power
  methods:
    - mask-levels
    - pca
    - apex
    - {name: hybrid, estimate: auto, delay: auto}  # as `mushra extract` runs it
  tasks: [upmix]
anchors: [mixture]

# This renders the loudspeakers for headphones, with a simple model of a head. Name a SOFA file
# for a measured head. To play 5.1 on real loudspeakers, delete the line, and the request for
# headphones in the instructions.
binaural: true

audio: {match_loudness: true}        # or listeners would rate the methods' levels

end: {report: true}                  # delete this for real listeners: it shows them the results
