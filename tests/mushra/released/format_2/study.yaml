# Synthetic tones, judged by simulated listeners.
format: 2
title: Format 2
language: de
audio: {lengths: own}
consent: May we keep your answers?
training: false
questions: [{name: sure, choices: [yes, no], when: each-trial, tasks: audible}]
screening: {end_early: true}
recruiting: {max_listeners: 10}
end: {code: DONE, early: {failed: {code: FAILED}}}
tasks:
  likeness: {test: mushra, items: [one], training: true}
  words: {test: rating, items: [one, two], rating: {values: [awful, passable, fine]}}
  natural: {test: mos, trials_per_listener: 3}
  noise: {test: p835, items: [two]}
  damage: {test: dmos, items: [one]}
  small: {test: bs1116, items: [one]}
  audible: {test: abx, items: [one], repeats: 2}
  better: {test: pairs, items: [one, two], rating: {hidden_reference: true, tie: true}}
  gain: {test: cmos, items: [one, two]}
items:
  one:
    reference: audio/one-reference.flac
    conditions: {opus: audio/one-opus.flac, aac: audio/one-aac.flac}
  two:
    conditions: {opus: audio/two-opus.flac, aac: audio/two-aac.flac}
  known: {conditions: {opus: audio/known-opus.flac}, check: trap, expect: 4}
