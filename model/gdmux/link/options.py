"""The options that commands with a modem take."""

from ..options import Option
from . import modem

MODULATION = Option("modulation", modem.MODULATIONS, "qam16", "The constellation.")
IQ_BITS = Option("iq_bits", int, modem.IQ_BITS, "Word length of I and Q.", "W")
INTERVAL = Option("interval", int, 64, "Frames from one marker to the next.", "F")
SOFT = Option("soft", bool, False, "Decode a guard with soft decisions, by Chase's algorithm.")
PATTERNS = Option(
    "patterns",
    int,
    None,
    "The test patterns that --soft tries on each frame.",
    "P",
    implied="one for each modulation symbol, up to 16",
)
