"""Each of the demodulator's units alone, on all that its model hears through two locks."""

from functools import cache

import numpy as np
import pytest

from components import ports_of, simulated
from gdmux.radio.demodulator import DemodulatorModel
from gdmux.radio.units import carrier, cordic, equaliser, lock, timing
from gdmux.radio.units.status import LockState
from gdmux_hdl.catalog.table import CORES
from gdmux_hdl.flow.core import module_name
from gdmux_hdl.radio.units import equaliser as equaliser_hardware
from gdmux_hdl.radio.units import lock as lock_hardware
from gdmux_hdl.radio.units.adaptation import Adaptation
from gdmux_hdl.radio.units.carrier import CarrierLoop
from gdmux_hdl.radio.units.cordic import Cordic
from gdmux_hdl.radio.units.dc import DcBlocker
from gdmux_hdl.radio.units.enables import SampleEnable
from gdmux_hdl.radio.units.equaliser import Equaliser
from gdmux_hdl.radio.units.gain import Amplifier, GainLoop
from gdmux_hdl.radio.units.interpolator import Interpolator
from gdmux_hdl.radio.units.lock import LockDetector
from gdmux_hdl.radio.units.matched import MatchedFilter
from gdmux_hdl.radio.units.points import PolarToPoint
from gdmux_hdl.radio.units.search import MarkerSearch
from gdmux_hdl.radio.units.snr import SnrEstimator
from gdmux_hdl.radio.units.timing import SymbolClock, TimingLoop
from gdmux_hdl.radio.units.unit import SampleUnit
from gdmux_hdl.radio.units.widening import BandwidthControl
from support import exported, quick_if, slow

ENTRY = CORES["demodulator"]
OPTIONS = ENTRY.options({"interval": 2})
WAVEFORM = OPTIONS.waveform
LEAST_STEPS = 3
TAPS = 5

# For each unit: how to build it at a fold, and the model's wire on each of its ports.
UNITS = {
    "dc_blocker": (DcBlocker, {"i": "sample", "lock": "status", "o": "centred"}),
    "amplifier": (Amplifier, {"i": "centred", "level": "level", "o": "scaled"}),
    "matched_filter": (
        lambda fold: MatchedFilter(WAVEFORM, fold),
        {"i": "scaled", "o": "filtered"},
    ),
    "interpolator": (
        Interpolator,
        {"i": "filtered", "mu": "mu", "o": "point", "midpoint": "midpoint"},
    ),
    "symbol_clock": (
        SymbolClock,
        {"correction": "correction", "mu": "mu", "symbol_tick": "has_symbol"},
    ),
    "timing_loop": (
        lambda _: TimingLoop(WAVEFORM),
        {"lock": "status"} | {name: name for name in ("point", "midpoint", "correction", "rate")},
    ),
    "cordic": (Cordic, {"i": "point", "o": "newest"}),
    "marker_search": (
        lambda _: MarkerSearch(),
        {"i": "newest", "o": "current", "marker_errors": "marker_errors"},
    ),
    "gain_loop": (
        lambda _: GainLoop(WAVEFORM),
        {"newest": "newest.magnitude", "current": "current.magnitude"}
        | {"lock": "status", "level": "level"},
    ),
    "carrier_loop": (
        lambda _: CarrierLoop(WAVEFORM),
        {"i": "current", "phase_error": "phase_error", "lock": "status"}
        | {"o": "derotated", "frequency": "frequency"},
    ),
    "lock_detector": (
        lambda _: LockDetector(WAVEFORM),
        {"angle": "derotated.phase"} | {n: n for n in ("marker_errors", "phase_error", "status")},
    ),
    "snr_estimator": (
        lambda _: SnrEstimator(WAVEFORM),
        {"phase_error": "phase_error", "lock": "status", "reading": "reading"},
    ),
    "polar_to_point": (
        lambda _: PolarToPoint(WAVEFORM),
        {"i": "derotated", "lock": "status", "o": "given", "locked": "locked", "wanted": "wanted"},
    ),
}
# Those that an equaliser adds or changes.
FOLLOWING = {
    "equaliser": (
        lambda fold: Equaliser(TAPS, fold),
        {"i": "point", "change": "change", "lock": "status", "o": "equalised"},
    ),
    "adaptation": (
        lambda _: Adaptation(WAVEFORM, TAPS),
        {"i": "derotated", "phase": "current.phase", "lock": "status", "change": "change"},
    ),
    "bandwidth_control": (
        lambda _: BandwidthControl(WAVEFORM),
        {"error": "data_error", "lock": "status", "widening": "widening"},
    ),
    "gain_loop": (lambda _: GainLoop(WAVEFORM, TAPS), UNITS["gain_loop"][1]),
    "carrier_loop": (
        lambda _: CarrierLoop(WAVEFORM, TAPS),
        UNITS["carrier_loop"][1] | {name: name for name in ("widening", "data_error")},
    ),
}
EVERY = FOLLOWING | UNITS
FOLDED = ("amplifier", "matched_filter", "interpolator", "symbol_clock", "cordic")


def wires_of(units, sample):
    """What the model's units show one another."""
    search, output = units.marker_search, units.polar_to_point
    angle = carrier.derotated(units.carrier_loop, search.phase)
    pairs = {
        "sample": sample,
        "centred": units.dc_blocker.centred,
        "scaled": units.amplifier.scaled,
        "filtered": units.matched_filter.filtered,
        "point": units.interpolator.point,
        "midpoint": units.interpolator.midpoint,
        "given": output.point,
        "equalised": units.equaliser.point,
        "change": units.adaptation.change,
    }
    polars = {
        "newest": (units.cordic.magnitude, units.cordic.phase),
        "current": (search.magnitude, search.phase),
        "derotated": (search.magnitude, angle),
    }
    wires = {
        "level": units.gain_loop.level,
        "mu": timing.mu(units.symbol_clock),
        "has_symbol": timing.has_symbol(units.symbol_clock),
        "correction": units.timing_loop.correction,
        "rate": units.timing_loop.rate,
        "marker_errors": search.errors,
        "phase_error": lock.phase_error(units.lock_detector, angle),
        "frequency": units.carrier_loop.frequency,
        "data_error": carrier.data_error(units.carrier_loop),
        "widening": units.bandwidth_control.widening,
        "reading": units.snr_estimator.reading,
        "locked": output.locked,
        "wanted": output.wanted,
    }
    for name, value in lock.status(units.lock_detector, search.errors)._asdict().items():
        wires[f"status.{name}"] = value
    for name, (re, im) in pairs.items():
        wires |= {f"{name}.re": re, f"{name}.im": im}
    for name, (magnitude, phase) in polars.items():
        wires |= {f"{name}.magnitude": magnitude, f"{name}.phase": phase}
    return {name: int(value) for name, value in wires.items()}


@cache
def model_trace(taps):
    """The wires before each sample's tick."""
    rng, model, rows = np.random.default_rng(0), DemodulatorModel(WAVEFORM, taps), []
    options = OPTIONS.replace(equaliser=taps)
    for sample in ENTRY.stimulus(options, None, rng, ENTRY.working_frames(options)).view(np.int16):
        rows.append(wires_of(model._units, sample))
        model.feed(sample[None])
    assert {row["status.state"] for row in rows} == set(LockState)
    return rows


def at_each_tick(unit, fold, ticks):
    """The outputs. Each tick's inputs come straight after the last, as close as ticks can be."""
    steps, rows = fold * (1 if isinstance(unit, SampleUnit) else LEAST_STEPS), []
    for inputs in ticks:
        for step in range(steps):
            turn = {"turn": step} if hasattr(unit, "turn") else {}
            rows.append((inputs if step == 0 else {}) | turn | {"tick": step == steps - 1})
    return simulated(unit, rows, lambda row: row["tick"])


def against_the_model(name, fold, taps=0):
    build, wires = (FOLLOWING if taps else UNITS)[name]
    unit = build(fold)
    rows = [row for row in model_trace(taps) if isinstance(unit, SampleUnit) or row["has_symbol"]]
    # Folded, it is the same logic on fewer multipliers.
    rows = rows if fold == 1 else rows[:300]

    def on(ports):
        names = {port: port.partition(".") for port in ports if port not in ("tick", "turn")}
        own = {port: wires[head] + dot + rest for port, (head, dot, rest) in names.items()}
        return [{port: row[wire] for port, wire in own.items()} for row in rows]

    inputs, outputs = map(on, ports_of(unit))
    assert all(len({row[port] for row in outputs}) > 1 for port in outputs[0])
    seen = at_each_tick(unit, fold, inputs)
    for tick in range(unit.delay if name == "cordic" else 0, len(rows)):
        assert seen[tick] == outputs[tick], f"at tick {tick}"


@slow
@pytest.mark.parametrize(
    ("name", "fold"),
    [*((name, 1) for name in UNITS), *((name, fold) for name in FOLDED for fold in (2, 3, 7, 16))],
)
def test_it_equals_its_model_at_every_tick(name, fold):
    against_the_model(name, fold)


@slow
@pytest.mark.parametrize("name", FOLLOWING)
def test_with_an_equaliser_it_equals_its_model_at_every_tick(name):
    against_the_model(name, 1, TAPS)


def equaliser_on_random_words(taps, fold, ticks):
    """With changes that make the weights wrap round, and ticks as close as can be, or not."""
    rng, model, rows, wanted = np.random.default_rng(taps), equaliser.start(taps), [], []
    for tick in range(ticks):
        point = rng.integers(-2048, 2048, 2).tolist()
        change = (
            rng.integers(-4096, 4096, 2) if tick < ticks // 2 else np.array([4095, 9])
        ).tolist()
        keeps = tick not in (0, 12)
        inputs = dict(zip(("i.re", "i.im", "change.re", "change.im"), point + change, strict=True))
        idle = LEAST_STEPS * fold - 1 + fold * rng.choice([0, 0, 1, 2])
        rows += [{"tick": 0, "i.re": 1, "i.im": -1}] + [{}] * (idle - 1)
        rows.append(inputs | {"lock.keep_tracking": keeps, "tick": 1})
        wanted.append(dict(zip(("o.re", "o.im"), model.point.tolist(), strict=True)))
        equaliser.tick(model, point, change, keeps)
    assert simulated(Equaliser(taps, fold), rows, lambda row: row.get("tick")) == wanted


@pytest.mark.parametrize(
    ("taps", "fold", "ticks"),
    [
        (3, 2, 70),
        *(
            pytest.param(*case, marks=slow)
            for case in [
                (2, 1, 900),
                (8, 16, 90),
                (7, 2, 90),
                (16, 1, 90),
                (23, 1, 90),
                (64, 1, 70),
            ]
        ),
        pytest.param(64, 7, 70, marks=slow),
    ],
)
def test_the_equaliser_equals_its_model_on_any_words(taps, fold, ticks):
    equaliser_on_random_words(taps, fold, ticks)


@slow
def test_an_equaliser_that_takes_the_wrong_points_signs_is_caught(monkeypatch):
    monkeypatch.setattr(equaliser_hardware, "LOOP_DELAY", equaliser.LOOP_DELAY + 1)
    with pytest.raises(AssertionError):
        equaliser_on_random_words(3, 2, 70)


def test_an_error_comes_back_to_the_equaliser_after_the_stated_loop_delay():
    path = (
        Equaliser(2, 1),
        Cordic(1),
        MarkerSearch(),
        CarrierLoop(WAVEFORM),
        Adaptation(WAVEFORM, 2),
    )
    assert sum(unit.delay for unit in path) == equaliser.LOOP_DELAY


@slow
def test_a_unit_that_differs_is_caught(monkeypatch):
    monkeypatch.setattr(lock_hardware, "PLAUSIBLE_ERRORS", -1)
    with pytest.raises(AssertionError, match="at tick"):
        against_the_model("lock_detector", 1)


@pytest.mark.parametrize("fold", quick_if(lambda fold: fold == 1, [(1,), (2,), (3,)]))
def test_cordic_in_the_corners(fold):
    corners = [(-2048, -2048), (2047, -2048), (0, 0), (-1, 0), (2047, 2047)]
    unit = Cordic(fold)
    ticks = [{"i.re": re, "i.im": im} for re, im in corners + [(0, 0)] * unit.delay]
    seen = [tuple(row.values()) for row in at_each_tick(unit, fold, ticks)[unit.delay :]]
    assert seen == [cordic.polar(*corner) for corner in corners]


LOCKED = {"lock.state": LockState.TRACK, "lock.keep_tracking": 1, "lock.known": 1}
# The inputs at rest, and one that changes.
CHANGES = {
    "dc_blocker": ({}, {"i.re": 4000}),
    "amplifier": ({}, {"i.re": 4000}),
    "matched_filter": ({}, {"i.re": 4000}),
    "timing_loop": (LOCKED | {"midpoint.re": 900}, {"point.re": 900}),
    "equaliser": ({}, {"i.re": 900}),
    "adaptation": ({"lock.bandwidth_step": 13}, {"i.magnitude": 900}),
    "cordic": ({}, {"i.re": 900}),
    "marker_search": ({}, {"i.magnitude": 900}),
    "gain_loop": (LOCKED, {"current": 900}),
    "carrier_loop": ({}, {"i.phase": 100}),
    "lock_detector": ({}, {"marker_errors": 0}),
    "snr_estimator": (LOCKED, {"phase_error": 300}),
    "polar_to_point": (LOCKED, {"i.magnitude": 600}),
}


def ticks_until_it_shows(name, before, change):
    build, _ = EVERY[name]
    after = [{}] * (build(1).delay + 1)
    plain, changed = (at_each_tick(build(1), 1, [*before, c, *after]) for c in ({}, change))
    return [a == b for a, b in zip(plain, changed, strict=True)].index(False) - len(before)


@pytest.mark.parametrize("name", CHANGES)
def test_its_delay_is_as_stated(name):
    at_rest, change = CHANGES[name]
    assert ticks_until_it_shows(name, [at_rest] * 8, change) == EVERY[name][0](1).delay


def test_a_vote_widens_the_loop_after_the_stated_delay():
    """The tally starts at the foot of a widening, so one vote against takes it a step down."""
    old = {"lock.bandwidth_step": 13}
    before = [old, old | LOCKED, {"error": 0}]
    ticks = ticks_until_it_shows("bandwidth_control", before, {"error": -1})
    assert ticks == BandwidthControl.delay


def test_the_symbol_tick_comes_with_the_point_for_its_mu():
    ramp = [{"i.re": 200 * n} for n in range(8)]
    assert ticks_until_it_shows("interpolator", ramp, {"mu": 16}) == Interpolator.delay
    clock = SymbolClock(1)
    seen = at_each_tick(clock, 1, [{"correction": 1 << 16}] * (timing.WARM_UP + 8))
    first_mu, first_tick = ([bool(row[port]) for row in seen].index(True) for port in seen[0])
    # The interpolator's point is a register, which shows a tick after it was loaded.
    assert first_tick - (first_mu - 1) == clock.delay == Interpolator.delay


def test_the_sample_enable_ticks_at_once_and_then_in_every_third_step():
    seen = simulated(SampleEnable(3), [{}] * 5)
    assert [tuple(row.values()) for row in seen] == [(1, 2), (0, 0), (0, 1), (1, 2), (0, 0)]


@slow
def test_each_is_a_module_with_named_ports_in_the_export():
    modules = exported("demodulator", equaliser=TAPS).design.text.split("\nmodule ")
    headers = {
        text.partition("(")[0].rpartition("__")[2]: text.partition(");")[0] for text in modules
    }
    for name, (build, _) in EVERY.items():
        assert module_name(build(1)) == name
        assert "port_" not in headers[name]
