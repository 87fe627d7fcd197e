"""Signal processing that knows nothing of PAE or of studies: filters, STFT, loudness, alignment."""
