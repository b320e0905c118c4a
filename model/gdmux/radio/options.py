"""The options of the modem's cores and commands."""

from ..options import Option

ROLLOFF = Option("rolloff", float, 0.35, "Excess bandwidth of the pulse, 0.2 to 1.", "R")
FOLD = Option(
    "fold", int, 1, "Clocks for each sample; more share the multipliers.", "F", changes_words=False
)
MAX_FOLD = 64

SPS = Option("sps", float, 4, "Samples a symbol: any real number from 2.", "S")
SAMPLE_RATE = Option(
    "sample_rate", float, None, "Samples a second.", "HZ", implied="the file's; 48000 for a new WAV"
)
SYMBOL_RATE = Option("symbol_rate", float, None, "With the sample rate, stands for --sps.", "HZ")
CARRIER = Option(
    "carrier", float, None, "The signal's centre. A new WAV is then audio, in one channel.", "HZ"
)
