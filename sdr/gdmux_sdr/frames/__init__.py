"""What the symbols hold: the frames and fill of waveform 1, and the packets of waveform 2."""
