# How does quality grow with the bit rate? Opus and MP3 are run for you, with their delay removed.
title: Opus and MP3 at several bit rates
instructions: |
  Each clip has been through several audio codecs. You will rate how close each version comes to
  the reference, from 0 to 100.

  Please wear headphones. All the sounds in this demo are synthetic.

# Every item gets these. A list makes a condition for each value: opus-8, opus-16 and so on.
conditions:
  opus: {codec: opus, bitrate: [8, 16, 32]}    # kbit/s
  mp3: {codec: mp3, bitrate: [32, 48, 64]}
  # Add your own codec as its decoded files, or as a program:
  # ours: {files: "ours/{item}.wav", factors: {family: ours, bitrate: 12}}
  # ours: {command: [./roundtrip, "{input}", "{output}", "{bitrate}"], bitrate: [12, 24]}

# Every sound in sources/ is synthetic. Name your own recordings here, and reword the last line of
# the instructions.
items:
  speech: {reference: sources/synthetic-speech.wav}
  melody: {reference: sources/synthetic-melody.wav}
  canteen: {reference: sources/synthetic-canteen.wav}
anchors: [lowpass-3500, lowpass-7000]

audio:
  loudness: -26                                # LUFS, so that no item is louder than another
  match_loudness: true                         # a low bit rate also changes the level

# `mushra evaluate` writes these as a table, and the report says which follows the listeners.
# With the extra `measures` you can add zimtohrli, a model of hearing.
measures: [si-sdr, lsd]

analysis:
  claims:
    - {better: opus-32, than: mp3-32}
  curve: bitrate

end: {report: true}                  # delete this for real listeners: it shows them the results
