"""Amaranth cores for Galois-field Division Multiplex. Names not listed here are private."""

from .link.cores import (
    Channel,
    Degearbox,
    Gearbox,
    Link,
    Mapper,
    Noise,
    Receiver,
    Slicer,
    Transmitter,
)
from .multiplier import ConstantMultiplier, Multiplier, Squarer
from .transforms import FFFT, IFFT, Demux, Frobenius, Mux, Select

__all__ = [
    "FFFT",
    "IFFT",
    "Channel",
    "ConstantMultiplier",
    "Degearbox",
    "Demux",
    "Frobenius",
    "Gearbox",
    "Link",
    "Mapper",
    "Multiplier",
    "Mux",
    "Noise",
    "Receiver",
    "Select",
    "Slicer",
    "Squarer",
    "Transmitter",
]
