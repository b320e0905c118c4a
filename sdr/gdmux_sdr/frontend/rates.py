"""Between a file's samples and the cores': any number of samples a symbol, around any carrier."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import isfinite

import numpy as np

from gdmux.algebra.field import Array
from gdmux.errors import InputError
from gdmux.radio.channel import MOST_CARRIER_OFFSET
from gdmux.radio.waveform import SAMPLES_A_SYMBOL

LEAST_SPS, MOST_SPS = 2, 4096

# A ratio is then within 25 ppm of the one asked for.
_LARGEST_TERM = 20_000
_STOP_BAND_DB = 65
_NARROWEST_TRANSITION = 0.15
_MOST_SAMPLES = 1 << 17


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
    def of(
        cls,
        sps: float | None,
        sample_rate: float | None,
        symbol_rate: float | None,
        carrier: float | None,
        is_real: bool,
        rolloff: float,
    ) -> "SignalRates":
        """From what a user gave, or a file says."""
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

    @cached_property
    def ratio(self) -> Fraction:
        """Of the file's sample rate to the cores', as it is resampled."""
        exact = Fraction(self.sps) / SAMPLES_A_SYMBOL
        if exact <= 1:
            return exact.limit_denominator(_LARGEST_TERM)
        return 1 / (1 / exact).limit_denominator(_LARGEST_TERM)

    @property
    def turns_a_sample(self) -> float:
        return self.carrier / self.sample_rate if self.carrier and self.sample_rate else 0.0

    def to_file(self, blocks: Iterable[Array]) -> Iterator[Array]:
        """Full scale is 1 on both sides."""
        blocks = self._resampled(blocks, self.ratio)
        for block in _mixed(blocks, self.turns_a_sample):
            # A turning point's whole magnitude comes to lie on each axis.
            block = block * np.float32(0.75) if self.carrier else block
            yield block.real if self.is_real else block

    def from_file(self, blocks: Iterable[Array]) -> Iterator[Array]:
        return self._resampled(_mixed(blocks, -self.turns_a_sample), 1 / self.ratio)

    def _resampled(self, blocks: Iterable[Array], ratio: Fraction) -> Iterator[Array]:
        if ratio == 1:
            return iter(blocks)
        # It takes a second to import.
        from scipy import signal

        # In symbol rates. Aliases and images only have to miss the signal's own band.
        slower = min(self.sps, SAMPLES_A_SYMBOL)
        transition = max(slower - 1 - self.rolloff - 2 * MOST_CARRIER_OFFSET, _NARROWEST_TRANSITION)
        fast = slower * max(ratio.numerator, ratio.denominator)
        count, beta = signal.kaiserord(_STOP_BAND_DB, 2 * transition / fast)
        taps = signal.firwin(count, slower / 2, window=("kaiser", beta), fs=fast) * ratio.numerator
        return _polyphase(blocks, taps.astype(np.float32), ratio.numerator, ratio.denominator)


def _mixed(blocks: Iterable[Array], turns_a_sample: float) -> Iterator[Array]:
    start, carrier = 0.0, np.zeros(0, np.complex64)
    for block in blocks:
        if turns_a_sample:
            if len(carrier) < len(block):
                carrier = np.exp(2j * np.pi * turns_a_sample * np.arange(len(block))).astype(
                    np.complex64
                )
            block = block * carrier[: len(block)] * np.complex64(np.exp(2j * np.pi * start))
            start = (start + turns_a_sample * len(block)) % 1
        yield block


def _polyphase(blocks: Iterable[Array], taps: Array, up: int, down: int) -> Iterator[Array]:
    """scipy's `upfirdn` of the whole signal, by overlap-add. A piece is a whole number of `down`
    samples, so that each starts at the filter's first phase."""
    from scipy import signal

    piece = down * max(_MOST_SAMPLES // max(up, down), 1)
    waiting = overlap = np.zeros(0, np.complex64)

    def filtered(samples: Array) -> Array:
        result = signal.upfirdn(taps, samples.view(np.float32).reshape(-1, 2), up, down, axis=0)
        result = np.ascontiguousarray(result).view(np.complex64)[:, 0]
        result = np.pad(result, (0, max(len(overlap) - len(result), 0)))
        result[: len(overlap)] += overlap
        return result

    for block in blocks:
        waiting = np.concatenate([waiting, block])
        while len(waiting) >= piece:
            done, overlap = np.split(filtered(waiting[:piece]), [piece * up // down])
            waiting = waiting[piece:]
            yield done
    yield filtered(waiting) if len(waiting) else overlap
