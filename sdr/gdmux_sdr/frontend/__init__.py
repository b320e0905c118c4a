"""Between a recording's samples and the demodulator: tuning, resampling, gain and channels."""
