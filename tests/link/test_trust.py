"""The receiver's `trusted`: first on the model, then the Verilog against it."""

import json
from functools import cache

import numpy as np
import pytest

from faults import wrapped
from gdmux import GdmuxError
from gdmux.link.framing import MARKER_SYMBOLS, OFF_POINT_SYMBOLS
from gdmux.link.modem import MODULATIONS
from gdmux_hdl.catalog.behaviour import answer
from gdmux_hdl.catalog.table import CORES
from gdmux_hdl.link import cores
from gdmux_hdl.verilog.export import export
from gdmux_sim import Golden
from gdmux_sim.bench import scenarios
from gdmux_sim.bench.cycles import Traffic
from gdmux_sim.bench.subject import Subject
from support import edited, exported

GUARDED = {"guard": 4, "interval": 16}


class Line:
    """Random users through a transmitter, and whatever is made of its points through a receiver."""

    def __init__(self, superframes, **values):
        self.options = CORES["receiver"].options(values)
        self.superframe, widths = (
            self.options.framing.superframe_symbols,
            self.options.scheme.user_widths,
        )
        shape = superframes * self.options.interval, len(widths)
        self.users = np.random.default_rng(0).integers(0, 2 ** widths[0], shape)
        transmitter = Golden("transmitter", **values | dict.fromkeys(("correct", "soft")))
        self.points = self.options.modem.signed(transmitter.answer(self.users))
        self._chain = CORES["receiver"].behaviour(self.options)

    def beats(self, points):
        return self._chain[0].i.beats(self.options.modem.unsigned(points))

    def hear(self, points):
        """For each frame given: whether it was ever sent, its error flag, and `trusted`."""
        beats = answer(self._chain, self.beats(points))
        sent = set(self._chain[-1].o.words(self.users))
        return np.array([(beat.data in sent, beat.error, beat.trusted) for beat in beats], bool).T


line_of = cache(Line)


@pytest.mark.parametrize("modulation", MODULATIONS)
@pytest.mark.parametrize("scheme", [{}, {"format": "packed"}, {"guard": 4}])
def test_on_a_clean_line_every_frame_is_trusted(scheme, modulation):
    line = line_of(3, interval=4, modulation=modulation, **scheme)
    right, _, trusted = line.hear(line.points)
    assert right.tolist() == trusted.tolist() == [True] * 12


def test_corrected_errors_cost_no_trust():
    line = line_of(3, **GUARDED)
    points = line.points.copy()
    data = np.arange(len(points)) % line.superframe >= MARKER_SYMBOLS
    points[np.flatnonzero(data)[::8]] *= -1
    right, _, trusted = line.hear(points)
    assert right.tolist() == trusted.tolist() == [True] * 48


def test_an_inverted_q_gives_valid_frames_and_none_is_trusted():
    line = line_of(10, **GUARDED)
    right, error, trusted = line.hear(line.points * [1, -1])
    assert (len(right), right.any(), error.any(), trusted.any()) == (160, False, False, False)


@pytest.mark.parametrize("modulation", ["qpsk", "psk8", "qam16"])
@pytest.mark.parametrize("signs", [[1, -1], [-1, 1], [-1, -1]])
def test_no_inversion_is_trusted(signs, modulation):
    line = line_of(3, interval=4, modulation=modulation, guard=4)
    assert not line.hear(line.points * signs)[2:].any()


def test_too_little_gain_is_not_trusted():
    line = line_of(3, **GUARDED)
    right, _, trusted = line.hear(line.points // 2)
    assert (len(right), trusted.any()) == (48, False)


def amplified(line, gain):
    """As by an amplifier that clips. `gain` may be a pair, for I and Q."""
    full_scale = 2 ** (line.options.iq_bits - 1)
    return np.clip(np.rint(line.points * gain).astype(int), -full_scale, full_scale - 1)


@pytest.mark.parametrize("modulation", MODULATIONS)
@pytest.mark.parametrize(
    "scheme",
    [{"format": "packed"}, {"guard": 2}, {"guard": 2, "soft": True}, {"iq_bits": 6}],
    ids=str,
)
def test_no_gain_gives_a_wrong_frame_that_is_trusted(scheme, modulation):
    line = line_of(2, users=7, interval=4, modulation=modulation, **scheme)
    for gain in (0.004, 0.3, 0.66, 2, 2.1, 3, 50):
        right, _, trusted = line.hear(amplified(line, gain)).reshape(3, -1)
        assert not (trusted & ~right).any(), gain
    for gain in (0.75, 1.6) if modulation == "qam16" else (0.5, 3):
        assert line.hear(amplified(line, gain))[[0, 2]].tolist() == [[True] * 8] * 2, gain


@pytest.mark.parametrize("gain", [2.1, (2.1, 1), (1, 2.1)], ids=str)
def test_too_much_gain_gives_wrong_frames_without_a_flag_and_none_is_trusted(gain):
    line = line_of(3, **GUARDED)
    right, error, trusted = line.hear(amplified(line, gain))
    assert (~right & ~error).any()
    assert not trusted.any()


def test_swapped_i_and_q_do_not_show_in_the_marker():
    line = line_of(3, interval=4, format="packed")
    right, _, trusted = line.hear(line.points[:, ::-1])
    assert trusted.all()
    assert not right.all()


def lose_three(points, at):
    return np.delete(points, range(at, at + 3), axis=0)


def add_one(points, at):
    return np.insert(points, at, points[at], axis=0)


def die(points, at):
    return np.where(np.arange(len(points))[:, None] < at, points, 0)


@pytest.mark.parametrize(
    ("guard", "fault"),
    [
        (2, lose_three),
        (4, die),
        *(
            pytest.param(*case, marks=pytest.mark.slow)
            for case in ((2, add_one), (2, die), (4, lose_three), (4, add_one))
        ),
    ],
)
def test_a_slip_or_a_dead_line_costs_under_one_wrong_trusted_frame(guard, fault):
    line, unflagged, vouched = line_of(4, guard=guard, interval=16), [], []
    for at in range(line.superframe, 2 * line.superframe, 11):
        right, error, trusted = line.hear(fault(line.points, at))
        unflagged.append(np.sum(~right & ~error))
        vouched.append(np.sum(~right & trusted))
        assert trusted[:16].all()
        assert trusted[-16:].tolist() == [fault is not die] * 16
    assert np.mean(vouched) < 1 < np.mean(unflagged)


def spoiled_marker(line, symbols, factors):
    points = line.points.copy()
    points[line.superframe : line.superframe + symbols] *= factors
    return points


@pytest.mark.parametrize(
    ("symbols", "factors", "kept"),
    [
        (OFF_POINT_SYMBOLS, [1, -1], True),
        (OFF_POINT_SYMBOLS + 1, [1, -1], False),
        (OFF_POINT_SYMBOLS, [1, 2], True),
        (OFF_POINT_SYMBOLS + 1, [2, 1], False),
        (8, [-1, -1], True),
        (9, [-1, -1], False),
    ],
)
def test_a_bad_marker_costs_its_own_superframe_and_no_other(symbols, factors, kept):
    line = line_of(3, interval=4, guard=4)
    right, _, trusted = line.hear(spoiled_marker(line, symbols, factors))
    assert right.all()
    assert trusted.tolist() == [True] * 4 + [kept] * 4 + [True] * 4


def test_after_a_flagged_frame_only_a_marker_brings_trust_back():
    line = line_of(2, interval=4, guard=4, correct=0)
    points = line.points.copy()
    points[MARKER_SYMBOLS + 15] *= -1
    _, error, trusted = line.hear(points)
    assert error.tolist() == [False, True] + [False] * 6
    assert trusted.tolist() == [True] + [False] * 3 + [True] * 4


@pytest.mark.parametrize(("guard", "kept"), [(2, False), (4, True)])
def test_two_corrections_in_a_row_count_where_most_random_frames_pass(guard, kept):
    line = line_of(1, interval=6, guard=guard)
    points = line.points.copy()
    points[MARKER_SYMBOLS + 15 * np.array([1, 3, 4])] *= -1
    right, _, trusted = line.hear(points)
    assert right.all()
    assert trusted.tolist() == [True] * 4 + [kept] * 2


def eventful(line):
    """Segments with every kind of evidence, under every kind of stall."""
    rng, points = np.random.default_rng(1), line.points.copy()
    # On I and Q. Each takes a marker's symbol off its point in another way.
    factors = [[1, -1], [2, 1], [1, 2]]
    if line.options.modulation == "psk8":
        factors = [[-1, 1], [0.004, 0.004], [0.006, 0.006]]
    for superframe, start in enumerate(range(0, len(points), line.superframe)):
        off_point = rng.permutation(MARKER_SYMBOLS)[: OFF_POINT_SYMBOLS + superframe % 2]
        points[start + off_point] = points[start + off_point] * factors[superframe // 3]
        if superframe % 4 == 2:
            points[start + rng.integers(MARKER_SYMBOLS, line.superframe, 6)] *= -1
    beats = line.beats(lose_three(points, 5 * line.superframe - 9))
    traffic = Traffic(), Traffic(0.3, 0.0), Traffic(0.0, 0.95)
    return [scenarios.segment(CORES["receiver"], line.options, "events", beats, t) for t in traffic]


@pytest.mark.parametrize(
    "values",
    [
        {"users": 3, "interval": 3},
        *(
            pytest.param(values, marks=pytest.mark.slow)
            for values in (
                {"users": 7, "guard": 2, "interval": 5, "effort": 0},
                {"users": 5, "guard": 2, "interval": 2, "soft": True, "iq_bits": 7},
                {"guard": 4, "interval": 4, "correct": 1},
                {"users": 5, "interval": 2, "modulation": "psk8"},
                {"users": 3, "interval": 2, "modulation": "bpsk"},
            )
        ),
    ],
    ids=str,
)
def test_the_verilog_agrees_on_every_clock(values):
    outcome = Subject(exported("receiver", **values)).run(eventful(line_of(9, **values)))
    assert {beat.trusted for beat in outcome.beats[0]} == {False, True}


def test_the_bench_catches_a_receiver_that_trusts_all():
    values = {"users": 3, "interval": 3}
    core = wrapped(exported("receiver", **values), "assign trusted = m_axis_tvalid;", trusted="")
    with pytest.raises(GdmuxError, match="trusted: expected 0x0, seen 0x1"):
        Subject(core).run(eventful(line_of(9, **values))[:1])


@pytest.mark.slow
@pytest.mark.parametrize("axis", ["2'h1", "2'h2"])
def test_the_bench_catches_a_receiver_that_sees_too_much_gain_on_one_axis_only(axis):
    values = {"users": 3, "interval": 3}
    core = edited(exported("receiver", **values), "|too_large_1", f"|(too_large_1 & {axis})")
    with pytest.raises(GdmuxError, match="trusted: expected 0x0, seen 0x1"):
        Subject(core).run(eventful(line_of(9, **values))[:1])


@pytest.mark.slow
def test_the_bench_catches_a_queue_that_is_too_short(monkeypatch):
    values = {"guard": 4, "interval": 8}
    needed = cores.most_frames_inside
    monkeypatch.setattr(cores, "most_frames_inside", lambda *inner: needed(*inner) - 1)
    line = line_of(9, **values)
    with pytest.raises(GdmuxError, match="trusted: expected"):
        Subject(export(CORES["receiver"], line.options)).run(eventful(line))


@pytest.mark.slow
def test_sim_lists_trusted(gdmux, tmp_path):
    line = line_of(3, users=3, interval=2)
    points = line.options.modem.unsigned(spoiled_marker(line, 32, [1, -1]))
    np.savetxt(tmp_path / "points.txt", points, "%d")
    command = "sim receiver --users 3 --interval 2 --input points.txt"
    report = json.loads(gdmux(command, "--json").stdout)
    assert report["trusted"] == [True, True, False, False, True, True]
    assert "2 of 6 frames are not trusted, first frame 3" in gdmux(command).stderr
