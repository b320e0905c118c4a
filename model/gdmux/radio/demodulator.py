"""The demodulator, bit for bit and sample for sample."""

from collections.abc import Callable
from functools import cache, cached_property
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..algebra.field import Array
from .units import (
    adaptation,
    carrier,
    cordic,
    dc,
    equaliser,
    gain,
    interpolator,
    lock,
    matched,
    points,
    search,
    snr,
    timing,
    widening,
)
from .units.records import COMPILED, Pair, bare, compiled, named, pair
from .units.status import LockState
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


class Probes(NamedTuple):
    """For each tick of the symbol clock, what no port shows."""

    i: Array
    q: Array
    """The point that went into the equaliser."""
    midpoint_i: Array
    midpoint_q: Array
    rotation: Array
    """By which the carrier loop turned its symbol back."""


def symbols_inside(taps: int) -> int:
    """The ticks from a point among the `Probes` to the same among the `Symbols`."""
    return equaliser.delay(taps) + (cordic.DELAY + 1) + (search.DELAY + 1) + 1


class Units(NamedTuple):
    dc_blocker: dc.DcBlocker
    amplifier: gain.Amplifier
    matched_filter: matched.MatchedFilter
    interpolator: interpolator.Interpolator
    symbol_clock: timing.SymbolClock
    timing_loop: timing.TimingLoop
    equaliser: equaliser.Equaliser
    cordic: cordic.Cordic
    marker_search: search.MarkerSearch
    gain_loop: gain.GainLoop
    carrier_loop: carrier.CarrierLoop
    lock_detector: lock.LockDetector
    snr_estimator: snr.SnrEstimator
    polar_to_point: points.PolarToPoint
    adaptation: adaptation.Adaptation
    bandwidth_control: widening.BandwidthControl

    @classmethod
    def after_reset(cls, waveform: Waveform, taps: int) -> "Units":
        return cls(
            dc.start(),
            gain.start_amplifier(),
            matched.start(waveform),
            interpolator.start(),
            timing.start_clock(),
            timing.start_loop(waveform),
            equaliser.start(taps),
            cordic.start(),
            search.start(),
            gain.start_loop(waveform, taps),
            carrier.start(waveform),
            lock.start(waveform, taps),
            snr.start(waveform),
            points.start(waveform),
            adaptation.start(waveform, taps),
            widening.start(waveform),
        )


@compiled
def _symbol_tick(units: Units, point: Pair, midpoint: Pair) -> None:
    newest_magnitude, newest_phase = units.cordic.magnitude, units.cordic.phase
    magnitude, phase = units.marker_search.magnitude, units.marker_search.phase
    marker_errors = units.marker_search.errors
    angle = carrier.derotated(units.carrier_loop, phase)
    phase_error = lock.phase_error(units.lock_detector, angle)
    status = lock.status(units.lock_detector, marker_errors)
    equalised = pair(units.equaliser.point) if units.equaliser.taps > 1 else point
    change = pair(units.adaptation.change)
    data_error, wider = carrier.data_error(units.carrier_loop), units.bandwidth_control.widening

    timing.steer(units.timing_loop, point, midpoint, status)
    if units.equaliser.taps > 1:
        equaliser.tick(units.equaliser, point, change, status.keep_tracking)
        adaptation.tick(units.adaptation, magnitude, phase, angle, status)
    if units.equaliser.taps > 0:
        widening.tick(units.bandwidth_control, data_error, status)
    cordic.tick(units.cordic, equalised)
    search.tick(units.marker_search, newest_magnitude, newest_phase)
    gain.adjust(units.gain_loop, newest_magnitude, magnitude, status)
    carrier.tick(units.carrier_loop, magnitude, phase, phase_error, status, wider)
    lock.tick(units.lock_detector, angle, marker_errors)
    snr.tick(units.snr_estimator, phase_error, status)
    points.tick(units.polar_to_point, magnitude, angle, status)


@compiled
def _sample_tick(units: Units, sample: Pair) -> None:
    centred, scaled = pair(units.dc_blocker.centred), pair(units.amplifier.scaled)
    filtered, mu = pair(units.matched_filter.filtered), timing.mu(units.symbol_clock)
    point, midpoint = pair(units.interpolator.point), pair(units.interpolator.midpoint)
    has_symbol = timing.has_symbol(units.symbol_clock)

    dc.tick(units.dc_blocker, sample, units.lock_detector.bandwidth_step)
    gain.amplify(units.amplifier, centred, units.gain_loop.level)
    matched.tick(units.matched_filter, scaled)
    interpolator.tick(units.interpolator, filtered, mu)
    timing.count(units.symbol_clock, units.timing_loop.correction)
    if has_symbol:
        _symbol_tick(units, point, midpoint)


def _run(samples: Array, out: Array, units: Units) -> int:
    """Writes a column of `Symbols` and `Probes` for each symbol, and gives their number."""
    count, output, detector = 0, units.polar_to_point, units.lock_detector
    for n in range(len(samples)):
        has_symbol, gives = timing.has_symbol(units.symbol_clock), output.wanted
        point, midpoint = pair(units.interpolator.point), pair(units.interpolator.midpoint)
        rotation = units.carrier_loop.estimate >> carrier.ESTIMATE_FRACTION_BITS
        _sample_tick(units, (samples[n, 0], samples[n, 1]))
        if has_symbol:
            values = (
                n,
                gives,
                output.point[0],
                output.point[1],
                output.locked,
                int(detector.votes < 0),
                units.snr_estimator.reading * (detector.state != LockState.SEARCH),
                units.carrier_loop.frequency >> carrier.READING_SHIFT,
                units.timing_loop.rate >> timing.READING_SHIFT,
                units.marker_search.errors,
                *point,
                *midpoint,
                rotation,
            )
            for row in range(len(values)):
                out[row, count] = values[row]
            count += 1
    return count


@cache
def _compiled(layouts: tuple[np.dtype, ...]) -> Callable[..., int]:
    """numba checks only this file before it reuses its cache, so the key is made of all."""
    import numba
    from numba.extending import register_jitable

    from .compiling import entry_point

    config: Any = numba.config
    if config.DISABLE_JIT:
        # numpy would keep sums of samples in 16 bits, where numba widens them.
        return lambda samples, out, units: _run(
            samples.astype(np.int64), out, Units(*map(named, units))
        )
    # As one function, the loop is about a sixth faster.
    for function in COMPILED:
        register_jitable(forceinline=True)(function)
    sources = sorted(Path(__file__).parent.parent.rglob("*.py"))
    key = sha256(b"".join(map(Path.read_bytes, sources))).hexdigest()[:16]
    units = numba.types.NamedTuple(list(map(numba.from_dtype, layouts)), Units)
    rows = numba.int16[:, ::1], numba.int64[:, ::1]
    return entry_point(_run, (*rows, units), key)


class DemodulatorModel:
    """From samples to the receiver's points, in pieces of any length."""

    def __init__(self, waveform: Waveform, taps: int = 0) -> None:
        self._samples, self._units = 0, Units.after_reset(waveform, taps)
        self._memory = Units(*map(bare, self._units))

    @property
    def locked(self) -> bool:
        return bool(self._units.lock_detector.state == LockState.TRACK)

    @cached_property
    def _loop(self) -> Callable[..., int]:
        return _compiled(tuple(np.asarray(unit).dtype for unit in self._units))

    def feed(self, samples: Array) -> Symbols:
        """Takes rows of signed I and Q."""
        return self.probe(samples)[0]

    def probe(self, samples: Array) -> tuple[Symbols, Probes]:
        """As `feed`, with a look inside."""
        ports = len(Symbols._fields)
        out = np.empty((ports + len(Probes._fields), len(samples) // 3 + 1), np.int64)
        count = self._loop(np.ascontiguousarray(samples, np.int16), out, self._memory)
        out[0, :count] += self._samples
        self._samples += len(samples)
        return Symbols(*out[:ports, :count]), Probes(*out[ports:, :count])
