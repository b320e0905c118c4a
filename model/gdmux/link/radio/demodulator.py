"""The demodulator, bit for bit and sample for sample."""

from collections.abc import Callable
from functools import cache, cached_property
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...algebra.field import Array
from .blocks import (
    carrier,
    cordic,
    dc,
    gain,
    interpolator,
    lock,
    matched,
    points,
    search,
    snr,
    timing,
)
from .blocks.records import COMPILED, Record
from .waveform import Waveform

READINGS = {
    "mirrored": 1,
    "snr": snr.READING_BITS,
    "carrier_offset": carrier.READING_BITS,
    "clock_offset": timing.READING_BITS,
}
"""The estimates' ports, and their widths."""


class Symbols(NamedTuple):
    """For each tick of the symbol clock, what the ports show after it. All are signed."""

    sample: Array
    """The number of the sample with which it came."""
    gives: Array
    """0 for a pilot."""
    i: Array
    q: Array
    locked: Array
    mirrored: Array
    snr: Array
    carrier_offset: Array
    clock_offset: Array
    marker_errors: Array
    """No port: how far the last symbols were from a marker."""


def _run(
    samples: Array,
    out: Array,
    blocker: Record,
    agc: Record,
    fir: Record,
    between: Record,
    clock: Record,
    polar: Record,
    finder: Record,
    pll: Record,
    state: Record,
    meter: Record,
    output: Record,
) -> int:
    """Each block ticks before those whose registers it reads, or is handed their old values."""
    count = 0
    for n in range(len(samples)):
        gear, mu, is_symbol = state.gear, timing.mu(clock), timing.has_symbol(clock)
        scaled_i, scaled_q = agc.scaled[0], agc.scaled[1]
        timing.tick(clock)
        gain.tick(agc, blocker.centred[0], blocker.centred[1])
        if is_symbol:
            magnitude, angle = finder.magnitude, carrier.derotated(pll, finder.phase)
            miss, goes_on = lock.miss(state, angle), lock.goes_on(state, finder.errors)
            gives = points.tick(output, magnitude, angle, state)
            snr.tick(meter, miss, state)
            gain.adjust(agc, polar.magnitude, magnitude, state)
            timing.detect(clock, between, gear, goes_on)
            carrier.tick(pll, magnitude, angle, miss, state, goes_on)
            lock.tick(state, angle, finder.errors)
            search.tick(finder, polar.magnitude, polar.phase)
            cordic.tick(polar, between.point[0], between.point[1])
            row = (
                n,
                int(gives),
                output.point[0],
                output.point[1],
                output.locked,
                int(state.votes < 0),
                meter.reading * state.trying,
                pll.frequency >> carrier.READING_SHIFT,
                clock.rate >> timing.READING_SHIFT,
                finder.errors,
            )
            for column in range(len(row)):
                out[count, column] = row[column]
            count += 1
        interpolator.tick(between, fir.filtered[0], fir.filtered[1], mu)
        matched.tick(fir, scaled_i, scaled_q)
        dc.tick(blocker, samples[n, 0], samples[n, 1], gear)
    return count


@cache
def _compiled(layouts: tuple[np.dtype, ...]) -> Callable[..., int]:
    """numba checks only this file before it reuses its cache, so the key is made of all."""
    import numba
    from numba.extending import register_jitable

    from .compiling import entry_point

    config: Record = numba.config
    if config.DISABLE_JIT:
        # numpy would keep sums of samples in 16 bits, where numba widens them.
        return lambda samples, *others: _run(samples.astype(np.int64), *others)
    for function in COMPILED:
        register_jitable(function)
    sources = sorted(Path(__file__).parent.parent.rglob("*.py"))
    key = sha256(b"".join(map(Path.read_bytes, sources))).hexdigest()[:16]
    rows = numba.int16[:, ::1], numba.int64[:, ::1]
    return entry_point(_run, (*rows, *map(numba.from_dtype, layouts)), key)


class Synchroniser:
    """From samples to the receiver's points, in pieces of any length."""

    def __init__(self, waveform: Waveform) -> None:
        self._samples, self._lock = 0, lock.start(waveform)
        self._blocks = (
            *(dc.start(), gain.start(waveform), matched.start(waveform), interpolator.start()),
            *(timing.start(waveform), cordic.start(), search.start(), carrier.start(waveform)),
            *(self._lock, snr.start(waveform), points.start(waveform)),
        )
        self._layouts = tuple(block.dtype for block in self._blocks)

    @property
    def locked(self) -> bool:
        return bool(self._lock.locked)

    @cached_property
    def _loop(self) -> Callable[..., int]:
        return _compiled(self._layouts)

    def feed(self, samples: Array) -> Symbols:
        """Takes rows of signed I and Q."""
        out = np.empty((len(samples) // 3 + 1, len(Symbols._fields)), np.int64)
        count = self._loop(np.ascontiguousarray(samples, np.int16), out, *self._blocks)
        out[:count, 0] += self._samples
        self._samples += len(samples)
        return Symbols(*out[:count].T)
