"""What the modem's engines must do, and a signal worth trying on the demodulator."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from gdmux.algebra.field import Array
from gdmux.beats import Beat, Port, Step
from gdmux.radio.channel import Echo, Impairments, random_points
from gdmux.radio.demodulator import READINGS, DemodulatorModel
from gdmux.radio.modulator import Shaper
from gdmux.radio.units.timing import WARM_UP
from gdmux.radio.waveform import SAMPLE_BITS, SAMPLES_A_SYMBOL, Waveform

from .options import Options
from .stimulus import affordable

_SAMPLES = Port((SAMPLE_BITS,) * 2)
_SAMPLES_A_FRAME = 16
"""Of the stimulus."""

# In symbols: before a signal's first marker, after its second, and for a lock to fall.
_SETTLING, _WORKING, _FALLING = 150, 150, 400
_ADAPTING = 360
_ECHO, _LINE_WIDTH = Echo(0.15j, 1), 2e-5
"""For an equaliser to work on. The lock does not have to wait for it."""


def _points(waveform: Waveform) -> Port:
    return Port((waveform.modem.iq_bits,) * 2)


@dataclass(frozen=True)
class Shaping:
    waveform: Waveform
    fold: int
    o = _SAMPLES

    @property
    def i(self) -> Port:
        return _points(self.waveform)

    @property
    def period(self) -> int:
        return SAMPLES_A_SYMBOL * self.fold

    def steps(self, beats: Sequence[Beat]) -> Iterator[Step]:
        # A pilot does not wait for the point after it, so one more point is made up, and dropped.
        points = self.waveform.modem.signed(self.i.frames_of([*beats, Beat(0)]))
        _, is_pilot = self.waveform.symbols(points)
        samples = Shaper(self.waveform).feed(points)[:-SAMPLES_A_SYMBOL]
        for number, beat in enumerate(self.o.beats(samples % 2**SAMPLE_BITS)):
            takes = number % SAMPLES_A_SYMBOL == 0 and not is_pilot[number // SAMPLES_A_SYMBOL]
            for turn in range(self.fold):
                yield Step(takes and turn == 0, beat if turn == self.fold - 1 else None)


@dataclass(frozen=True)
class Synchronising:
    waveform: Waveform
    period: int
    taps: int
    i = _SAMPLES

    @property
    def o(self) -> Port:
        return _points(self.waveform)

    def steps(self, beats: Sequence[Beat]) -> Iterator[Step]:
        samples = self.i.frames_of(beats).astype(np.uint16).view(np.int16)
        symbols = DemodulatorModel(self.waveform, self.taps).feed(samples)
        points = self.o.beats(self.waveform.modem.unsigned(np.column_stack([symbols.i, symbols.q])))
        words = np.transpose([getattr(symbols, name) % 2**bits for name, bits in READINGS.items()])
        ticks = {sample: number for number, sample in enumerate(symbols.sample.tolist())}
        resting = Step(False, None)
        for sample in range(len(beats)):
            gives = None
            if (n := ticks.get(sample)) is not None:
                gives = points[n] if symbols.gives[n] else None
                resting = Step(False, None, bool(symbols.locked[n]), (), tuple(words[n].tolist()))
            yield resting._replace(takes=True, gives=gives)
            yield from [resting] * (self.period - 1)


def past_two_markers(options: Options) -> int:
    """The second superframe is negated, and the third is not."""
    return affordable(2 * options.waveform.superframe_symbols, SAMPLES_A_SYMBOL * options.fold)


def _to_work(options: Options) -> int:
    """The symbols of a signal on which the demodulator locks, and an equaliser starts to adapt."""
    adapting = _ADAPTING if options.equaliser else 0
    return _SETTLING + max(options.waveform.superframe_symbols, adapting) + _WORKING


def through_two_locks(options: Options) -> int:
    samples = SAMPLES_A_SYMBOL * (2 * _to_work(options) + _FALLING)
    return affordable(samples // _SAMPLES_A_FRAME, _SAMPLES_A_FRAME * options.fold)


def _signal(options: Options, length: int, swapped: bool, rng: Generator) -> Array:
    """At the limits of all that the demodulator must stand, and with its first marker early."""
    waveform = options.waveform
    delay = SAMPLES_A_SYMBOL * (-_SETTLING % waveform.superframe_symbols) + rng.uniform(0, 4)
    points = random_points(waveform, int(1.01 * (delay + length)) // SAMPLES_A_SYMBOL + 16, rng)
    impairments = replace(Impairments.worst(rng), delay=delay, swapped=swapped)
    if options.equaliser:
        impairments = replace(impairments, echoes=(_ECHO,), line_width=_LINE_WIDTH)
    return impairments.apply(Shaper(waveform).feed(points), 0.07, rng)[:length]


def recording(options: Options, port: Port, rng: Generator, count: int) -> Array:
    """A signal, a stretch at full scale, one of zeros, and a signal with I and Q the other way
    round. Where that is too long, the first signal has all that it needs before the rest."""
    length = WARM_UP + count * _SAMPLES_A_FRAME
    swapped, gap = bool(rng.integers(2)), min(SAMPLES_A_SYMBOL * _FALLING, length // 4)
    first = min(max((length - gap) // 2, SAMPLES_A_SYMBOL * _to_work(options)), length - gap)
    parts = (
        _signal(options, first, swapped, rng),
        rng.choice(np.array([-(2**15), 2**15 - 1], np.int16), (gap // 2, 2)),
        np.zeros((gap - gap // 2, 2), np.int16),
        _signal(options, length - gap - first, not swapped, rng),
    )
    return np.vstack(parts).view(np.uint16)
