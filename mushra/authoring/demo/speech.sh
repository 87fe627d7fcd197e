#!/bin/sh
# Makes speech.flac, the demo's synthetic sentence. Needs espeak-ng (1.51 was used) and sox.
set -eu
cd "$(dirname "$0")"
espeak-ng -v en-gb-x-rp -s 150 -p 45 -a 70 -z --stdout \
    "Sunlight shines softly, through the leaves of the forest." |
    sox -D -t wav - --comment "Synthetic speech, made with espeak-ng" -C 8 speech.flac
