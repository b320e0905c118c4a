"""Between a file's samples and the cores': any number of samples a symbol, around any carrier."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import isfinite
from typing import Any

import numpy as np

from gdmux.algebra.field import Array
from gdmux.errors import InputError
from gdmux.radio.waveform import SAMPLES_A_SYMBOL

from .filters import Mixer, Resampler

LEAST_SPS, MOST_SPS = 2, 4096

# A ratio is then within 25 ppm of the one asked for.
_LARGEST_TERM = 20_000
_MOST_SAMPLES = 1 << 17
"""That are made at a time."""


def ratio_of(sps: float) -> Fraction:
    """Of a file's sample rate to the cores', as it is resampled."""
    exact = Fraction(sps) / SAMPLES_A_SYMBOL
    if exact <= 1:
        return exact.limit_denominator(_LARGEST_TERM)
    return 1 / (1 / exact).limit_denominator(_LARGEST_TERM)


@dataclass(frozen=True)
class SignalRates:
    sps: float
    sample_rate: float | None
    carrier: float | None
    """In Hz."""
    is_real: bool
    rolloff: float

    def __post_init__(self) -> None:
        if not LEAST_SPS <= self.sps <= MOST_SPS:
            raise InputError(
                f"a symbol must be from {LEAST_SPS} to {MOST_SPS} samples, not {self.sps:g}"
            )
        if self.carrier is None:
            return
        if self.sample_rate is None:
            raise InputError("--carrier is in Hz, so it needs --sample-rate")
        half = (1 + self.rolloff) / 2 * self.sample_rate / self.sps
        highest = self.sample_rate / 2 - half
        lowest = half if self.is_real else -highest
        if lowest > highest:
            most = self.sample_rate / 2 / (1 + self.rolloff)
            raise InputError(
                f"a signal {2 * half:g} Hz wide does not fit into audio at {self.sample_rate:g} "
                f"samples a second; give a --symbol-rate under {most:.0f}"
            )
        if not lowest <= self.carrier <= highest:
            raise InputError(
                f"the signal is {2 * half:g} Hz wide, so --carrier must be from {lowest:g} to "
                f"{highest:g}, not {self.carrier:g}; a lower --symbol-rate widens that range"
            )

    @classmethod
    def of(cls, values: Mapping[str, Any], is_real: bool, rolloff: float) -> "SignalRates":
        """From the options that a user gave, or a file says."""
        given = map(values.get, ("sps", "sample_rate", "symbol_rate", "carrier"))
        sps, sample_rate, symbol_rate, carrier = given
        for flag, rate in ("--sample-rate", sample_rate), ("--symbol-rate", symbol_rate):
            if rate is not None and not (isfinite(rate) and 1e-3 <= rate <= 1e12):
                raise InputError(f"{flag} must be from 0.001 to 1e12, not {rate:g}")
        if symbol_rate and not sample_rate:
            if sps is None:
                other_way = "; or give --sps alone" if carrier is None else ""
                raise InputError(f"--symbol-rate needs --sample-rate{other_way}")
            sample_rate = symbol_rate * sps
        elif symbol_rate and sample_rate:
            if sps is not None and abs(sps * symbol_rate / sample_rate - 1) > 1e-6:
                raise InputError(
                    f"{sample_rate:g} samples and {symbol_rate:g} symbols a second are not "
                    f"--sps {sps:g}; give only one of --sps and --symbol-rate"
                )
            sps = sample_rate / symbol_rate
        return cls(SAMPLES_A_SYMBOL if sps is None else sps, sample_rate, carrier, is_real, rolloff)

    @property
    def turns_a_sample(self) -> float:
        return self.carrier / self.sample_rate if self.carrier and self.sample_rate else 0.0

    def to_file(self, blocks: Iterable[Array]) -> Iterator[Array]:
        """Full scale is 1 on both sides."""
        mixer = Mixer(self.turns_a_sample)
        for block in map(mixer.feed, self._resampled(blocks)):
            # A turning point's whole magnitude comes to lie on each axis.
            block = block * np.float32(0.75) if self.carrier else block
            yield block.real if self.is_real else block

    def _resampled(self, blocks: Iterable[Array]) -> Iterator[Array]:
        ratio = ratio_of(self.sps)
        resampler, step = Resampler.by(ratio, self.sps, self.rolloff), int(_MOST_SAMPLES / ratio)
        for block in blocks:
            yield from (resampler.feed(block[at : at + step]) for at in range(0, len(block), step))
        yield resampler.flush()
