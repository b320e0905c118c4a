"""The modem for a radio or an audio cable. `gdmux.radio` is its model."""
