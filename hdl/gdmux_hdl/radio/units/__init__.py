"""The demodulator's units. Each one's model, in `gdmux.radio.units`, says what it computes."""
