"""How large audio and studies may be. Each limit is checked before samples are held in memory."""

MAX_SECONDS = 600
MIN_SCENE_SECONDS = 0.05
MAX_CHANNELS = 8
MAX_RESPONSE_SECONDS = 10  # in a SOFA file
# The rates at which browsers can open an audio context.
MIN_RATE = 8_000
MAX_RATE = 192_000

MAX_SAMPLES_IN_MEMORY = 2**28  # 2 GiB as float64
MAX_ITEM_BYTES = 10**9
MAX_STUDY_BYTES = 50 * 10**9
MAX_STIMULI = 100_000

ADVISED_SECONDS = 12  # ITU-R BS.1534-3
SHORTEST_LOOP_SECONDS = 0.5
MAX_DELAY_MS = 50  # between a primary's channels; beyond it they are heard as an echo
MIN_SPREAD_MS, MAX_SPREAD_MS = 0.1, 100  # of the decorrelator's delays
MAX_PRIMARIES = 16  # in one pair of a study
