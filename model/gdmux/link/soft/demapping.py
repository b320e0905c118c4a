"""The reliability of each bit of a label: how far the point lies from that bit's decision border.

On a Gray map this is in proportion to the bit's max-log likelihood ratio (F. Tosato and P.
Bisaglia, "Simplified soft-output demapper for binary interleaved COFDM", ICC 2002). A sum of
reliabilities so measures how much farther from the received points another word lies.
"""

import numpy as np

from ...algebra.field import Array
from ..modem import Modem, size_of

RELIABILITY_BITS = 4
SUREST = 2**RELIABILITY_BITS - 1

# Amplitude 1 is 2^this in reliability. The scale ends near the point nearest to the border.
_SCALE_BITS = {"bpsk": 4, "qpsk": 4, "psk8": 5, "qam16": 5}


def scale_shift(modem: Modem) -> int:
    """The bits to drop from a fixed-point distance. It is negative if I and Q are very short."""
    return modem.iq_bits - 3 - _SCALE_BITS[modem.modulation]


def of_fixed_points(modem: Modem, iq: Array) -> Array:
    """From rows of signed I and Q to a row of reliabilities each, as the hardware gives them."""
    i, q = size_of(iq[..., 0]), size_of(iq[..., 1])
    if modem.modulation == "psk8":
        # Three quarters stand for 1/√2.
        gap = size_of(i - q)
        distances = [q, i, gap - (gap >> 2)]
    else:
        distances = [i, q, size_of(i - modem.border), size_of(q - modem.border)][: modem.bits]
    shift = scale_shift(modem)
    scaled = np.stack(distances, axis=-1) << max(-shift, 0) >> max(shift, 0)
    return np.minimum(scaled, SUREST).astype(np.uint8)


def of_points(modem: Modem, i: Array, q: Array, snr: Array | None = None) -> Array:
    """The same in floating point, with the bits on a new second axis.

    In fading, `snr` is each symbol's power gain over σ². A reliability is then the log-likelihood
    ratio itself, which is also what the fixed scale comes near to where white noise makes errors.
    """
    i, q = np.abs(i), np.abs(q)
    if modem.modulation == "psk8":
        distances = [q, i, np.abs(i - q) * np.float32(0.75)]
    else:
        border = np.float32(2 / 10**0.5)
        distances = [i, q, np.abs(i - border), np.abs(q - border)][: modem.bits]
    scale = np.float32(2 ** _SCALE_BITS[modem.modulation])
    factors = scale if snr is None else np.float32(modem.spacing) * snr
    result = np.empty((len(i), modem.bits, *i.shape[1:]), np.uint8)
    for bit, distance in enumerate(distances):
        result[:, bit] = np.minimum(distance * factors, np.float32(SUREST))
    return result
