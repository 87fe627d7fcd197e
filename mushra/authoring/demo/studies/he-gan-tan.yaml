# The listening test of He, Gan and Tan, "Primary-ambient extraction using ambient spectrum
# estimation for immersive spatial audio reproduction", IEEE/ACM TASLP 23(9), 2015 (Fig. 9).
# The paper had 17 listeners on headphones. The design is theirs; the sounds and wording are not.
title: Primary-ambient extraction, in three tasks
instructions: |
  Each clip began as a main sound in front of a background. Several methods have tried to take
  the two apart again, and you will rate how well they did, from 0 to 100.

  Please wear headphones. All the sounds in this demo are synthetic.

pae:
  # Every sound in sources/ is synthetic. Name your own recordings here, of 2 to 4 s or with a
  # `duration` to cut them to, and reword the last line of the instructions.
  pairs:
    speech-forest: {primary: sources/synthetic-speech.wav, ambient: sources/synthetic-forest.wav}
    melody-canteen: {primary: sources/synthetic-melody.wav, ambient: sources/synthetic-canteen.wav}
    bee-waterfall: {primary: sources/synthetic-bee.wav, ambient: sources/synthetic-waterfall.wav}
  k: 2                               # the main sound is twice as strong on the right
  gamma: [0.3, 0.7]                  # its share of the power
  methods: [mask-levels, pca, apex]  # the paper's "Masking", PCA and APEX
  tasks: [primary, ambient, diffuseness]
anchors: [mixture]                   # as in the paper, in place of a low-pass anchor

# The paper mentions no matching of loudness, so none is done, and `mushra check` warns of it.
# audio: {match_loudness: true}

end: {report: true}                  # delete this for real listeners: it shows them the results
