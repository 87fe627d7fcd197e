"""The suffixes that people give to the formats that `audio` reads, which itself goes by content."""

# The best source of a recording first.
AUDIO_SUFFIXES = (
    *("wav", "wave", "bwf", "rf64", "bw64", "w64", "aif", "aiff", "aifc", "caf", "au", "snd"),
    *("sph", "flac", "ogg", "oga", "opus", "m4a", "m4b", "mp4", "mov", "aac"),
    *("webm", "weba", "mka", "mkv", "mp3"),
)

# Audio that must be converted first.
UNREADABLE_SUFFIXES = (
    *("ac3", "amr", "ape", "awb", "dff", "dsf", "dts", "eac3", "gsm", "mpc", "pcm", "raw"),
    *("tta", "wma", "wv"),
)
