# The demo: a short version of the listening test of He, Gan and Tan (2015).
# Every sound in sources/ is synthetic. Put your own recordings in their place to make it yours.
title: Primary-ambient extraction demo
instructions: |
  Each clip began as a main sound in front of a background. Several methods have tried to get
  the main sound back, and you will rate how well they did, from 0 to 100.

  Please wear headphones. All the sounds in this demo are synthetic.

pae:
  pairs:
    speech-forest: {primary: sources/synthetic-speech.wav, ambient: sources/synthetic-forest.wav}
    melody-canteen: {primary: sources/synthetic-melody.wav, ambient: sources/synthetic-canteen.wav}
    bee-waterfall: {primary: sources/synthetic-bee.wav, ambient: sources/synthetic-waterfall.wav}
  k: 2                            # the main sound is twice as strong on the right
  gamma: 0.5                      # and has half of the power
  methods: [mask-levels, pca, apex]
  tasks: [primary]                # add ambient and diffuseness for the paper's three tasks
anchors: [mixture]

end: {report: true}
