"""The measures that a study can name. A new one is a module and an entry here."""

from stimuli_gen.measures.cue_errors import ICC_ERROR, ICLD_ERROR, ICTD_ERROR
from stimuli_gen.measures.log_spectral_distance import LSD
from stimuli_gen.measures.si_sdr import SI_SDR
from stimuli_gen.measures.stoi import ESTOI, STOI
from stimuli_gen.measures.zimtohrli import ZIMTOHRLI

MEASURES = {
    measure.name: measure
    for measure in (SI_SDR, LSD, ICC_ERROR, ICLD_ERROR, ICTD_ERROR, ZIMTOHRLI, STOI, ESTOI)
}
