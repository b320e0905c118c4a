"""Files and frames through an SDR or a sound card. Names not listed here are private."""
