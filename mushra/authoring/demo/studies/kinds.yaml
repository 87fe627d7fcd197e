# A tour of the kinds of test: one short task of each, on the same few sounds.
# To make it your study, keep the task that you need, and name your own files under `items`.
# A real test needs more items than this, and `training: true`.
title: A tour of the kinds of test
instructions: |
  Each part of this tour is another kind of listening test. In all of them you will hear a voice
  or a melody, clean, muffled or with a hiss.

  Please wear headphones. All the sounds in this demo are synthetic.

# Every sound in sources/ is synthetic.
items:
  speech:
    reference: sources/synthetic-speech.wav
    conditions:
      hiss: sources/synthetic-speech-hiss.wav
      muffled: sources/synthetic-speech-muffled.wav
  melody:
    reference: sources/synthetic-melody.wav
    conditions:
      hiss: sources/synthetic-melody-hiss.wav
      muffled: sources/synthetic-melody-muffled.wav
audio: {match_loudness: true}

training: false
task_order: fixed
tasks:
  # How close do several systems come to an original? (ITU-R BS.1534-3)
  mushra: {test: mushra, title: MUSHRA, items: [melody], anchors: [lowpass-3500, lowpass-7000]}
  # How do they compare on a scale of your own?
  rating:
    test: rating
    title: A scale of your own
    instructions: How bright is each version, against the reference?
    items: [melody]
    player: {open_reference: true}
    rating: {hidden_reference: false, min: -3, max: 3, labels: [Duller, The same, Brighter]}
  # How good is each clip by itself? (ITU-T P.800)
  mos: {test: mos, title: Mean opinion score, items: [speech]}
  # How much is a clip degraded? (ITU-T P.800)
  dmos: {test: dmos, title: Degradation, items: [speech]}
  # What happened to the speech, to the noise, and overall? (ITU-T P.835)
  p835: {test: p835, title: Speech and noise, items: [speech]}
  # How large is a small fault? (ITU-R BS.1116-3)
  # Listeners are screened by a test of their own grades, which needs several trials.
  bs1116: {test: bs1116, title: Small impairments, repeats: 2}
  # Can a difference be heard at all? A real test needs about 16 trials of each condition.
  abx: {test: abx, title: ABX, items: [melody], repeats: 2}
  # How do the versions rank?
  pairs: {test: pairs, title: Paired comparison}
  # How much better is one version? (ITU-T P.800)
  cmos: {test: cmos, title: Comparison on a scale, items: [speech]}
  # Which is the favourite?
  preference: {test: preference, title: Preference, items: [melody]}

end: {report: true}                  # delete this for real listeners: it shows them the results
