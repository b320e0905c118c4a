"""The options of the modem's cores."""

from ..options import Option

ROLLOFF = Option("rolloff", float, 0.35, "Excess bandwidth of the pulse, 0.2 to 1.", "R")
FOLD = Option(
    "fold", int, 1, "Clocks for each sample; more share the multipliers.", "F", changes_words=False
)
MAX_FOLD = 64
