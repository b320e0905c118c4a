"""The demodulator's units. Each one's model, in `gdmux.link.radio.units`, says what it computes."""
