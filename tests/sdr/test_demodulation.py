"""From samples at any scale to symbols, with the equaliser's length chosen on the way."""

from ctypes import c_float, c_void_p

import numpy as np
import pytest

from gdmux import InputError
from gdmux.radio import multipath
from gdmux.radio.channel import Echo, Impairments
from gdmux_sdr.frontend.branches import Branch, joined
from gdmux_sdr.frontend.demodulation import Demodulation
from liquid import Liquid
from on_air import decibels, errors_in_last_lock, sigma_for, signal, waveform_of
from support import slow

WAVEFORM = waveform_of()


def sent_through(superframes, esn0_db=22, waveform=WAVEFORM, seed=0, **channel):
    rng = np.random.default_rng(seed)
    points, samples = signal(waveform, superframes, rng)
    impairments = Impairments(**{"carrier_offset": 0.03, "level_db": -18} | channel)
    return points, (impairments.apply(samples, sigma_for(esn0_db), rng) @ [1, 1j]).astype("c8")


def demodulated(samples, points, waveform=WAVEFORM, taps=None):
    """The demodulation, the symbol at which its last lock began, and the points' errors since."""
    demodulation = Demodulation(waveform, taps)
    start, errors = errors_in_last_lock(waveform, demodulation.feed(samples), points)
    return demodulation, start // 4, errors


def test_neither_the_blocks_nor_the_scale_matter_and_the_samples_are_counted():
    _, samples = sent_through(8, echoes=(Echo(0.3, 1),))
    whole, pieces = Demodulation(WAVEFORM), Demodulation(WAVEFORM)
    wanted = joined([whole.feed(samples * 2**30), whole.flush()])
    blocks = np.split(samples / 2**40, [0, 1, 5000, 5003])
    assert np.array_equal(joined([*map(pieces.feed, blocks), pieces.flush()]), wanted)
    assert pieces.locked
    assert pieces.taps > 1
    assert set(np.diff(wanted.sample)) <= {3, 4, 5}
    assert len(samples) + 4 * 38 < wanted.sample[-1] < len(samples) + 4 * 41


def test_with_no_signal_it_has_nothing_to_report():
    demodulation = Demodulation(WAVEFORM)
    assert not demodulation.flush().locked.any()
    assert not demodulation.feed(np.zeros(9000, "c8")).locked.any()
    assert (demodulation.echo, demodulation.response()) == (None, None)
    assert (demodulation.taps, len(demodulation.unequalised)) == (1, 0)


@pytest.mark.parametrize("taps", [-1, 65])
def test_a_bad_length_is_refused(taps):
    with pytest.raises(InputError, match="the equaliser's taps must be"):
        Demodulation(WAVEFORM, taps)


@pytest.mark.parametrize("swapped", [False, True])
def test_it_reports_the_echo_after_the_signal_has_ended(swapped):
    points, samples = sent_through(30, echoes=(Echo(0.3j, 2.4),), drift=5e-7, swapped=swapped)
    demodulation, _, errors = demodulated(samples, points)
    assert decibels(errors[-4000:]) < -20
    demodulation.feed(np.random.default_rng(0).normal(0, 200, 18_000).astype("f4").view("c8"))
    assert not demodulation.locked
    assert demodulation.echo == (pytest.approx(-10.5, abs=0.4), pytest.approx(2.4, abs=0.1))
    response = np.abs(demodulation.response())
    assert response[response.argmax() + 10] == pytest.approx(0.3, abs=0.1)


def test_the_unequalised_points_are_those_of_a_demodulator_without_an_equaliser():
    points, samples = sent_through(30, 30, echoes=(Echo(0.1, 1),), swapped=True)
    before = demodulated(samples, points)[0].unequalised
    nearest = WAVEFORM.modem.points[WAVEFORM.modem.decide(before.real, before.imag)]
    assert len(before) == 4000
    plain = demodulated(samples, points, taps=0)[2][-4000:]
    assert decibels(before - nearest) == pytest.approx(decibels(plain), abs=0.5)


@slow
@pytest.mark.parametrize(
    ("modulation", "esn0_db"), [("bpsk", 3), ("qpsk", 4), ("qam16", 13), ("qam16", 18)]
)
def test_on_a_flat_still_channel_it_uses_no_filter_and_finds_no_echo(modulation, esn0_db):
    waveform = waveform_of(modulation)
    for seed in range(4):
        points, samples = sent_through(
            30_000 // waveform.superframe_symbols, esn0_db, waveform, seed
        )
        (chosen, _, errors), plain = (demodulated(samples, points, waveform, n) for n in (None, 0))
        assert (chosen.taps, chosen.echo) == (1, None)
        assert decibels(errors[-24_000:]) < decibels(plain[2][-24_000:]) + 0.05


@slow
@pytest.mark.parametrize(
    ("late", "taps"), [(1, {8}), (4.5, {24, 64}), (14.4, {64}), (15, {64}), (-1, {24, 64})]
)
def test_it_chooses_a_length_for_the_echo_and_loses_no_symbol_as_it_changes(late, taps):
    # An echo that is stronger than the first path is the main one.
    echo = Echo(0.32, late) if late > 0 else Echo(1 / 0.32, -late)
    for seed in range(4):
        points, samples = sent_through(
            40, 25 - 10 * (late < 0), seed=seed, echoes=(echo,), level_db=-24
        )
        demodulation, start, errors = demodulated(samples, points)
        assert start < 4000
        assert decibels(errors[4000:]) < -22
        assert demodulation.taps in taps
        assert demodulation.echo == (pytest.approx(-9.9, abs=0.5), pytest.approx(late, abs=0.1))


@slow
def test_a_length_that_is_given_is_kept():
    points, samples = sent_through(30, echoes=(Echo(0.2, 9),))
    for taps, least_db, most_db in (0, 12, 14), (8, 12, 14), (30, 20, 22):
        demodulation, _, errors = demodulated(samples, points, taps=taps)
        assert demodulation.taps == taps
        assert least_db < -decibels(errors[-4000:]) < most_db


@slow
def test_an_echo_that_comes_later_starts_another_trial():
    points, flat = sent_through(120)
    _, echoed = sent_through(120, echoes=(Echo(0.15, 10),))
    demodulation, start, errors = demodulated(np.append(flat[:120_000], echoed[120_000:]), points)
    assert start < 1000
    assert demodulation.taps > 8
    assert decibels(errors[-8000:]) < -21


@slow
def test_a_lock_that_only_a_filter_can_hold_shows_from_a_marker_on():
    points, samples = sent_through(40, 25, echoes=(Echo(0.55j, 1), Echo(0.3, 3)))
    assert not Demodulation(WAVEFORM, 1).feed(samples).locked[-4000:].all()
    assert decibels(demodulated(samples, points)[2][-4000:]) < -17


@pytest.mark.parametrize("early", [-3, 0, 3])
def test_a_branch_takes_over_at_the_right_symbol_or_waits_for_a_marker(early):
    rows = sent_through(6)[1].view("f4").reshape(-1, 2).astype(np.int16)
    old, new = Branch(WAVEFORM, 1), Branch(WAVEFORM, 8)
    for piece in np.split(rows[:8192], 4):
        last = old.piece.symbols.sample[-1:].sum()
        old.feed(piece)
        new.feed(piece)
    symbols, wait = new.takes_over(last + early, old.first_place)
    assert wait == 0
    assert np.corrcoef(symbols.i[:400], old.piece.symbols.i[:400])[0, 1] > 0.95
    symbols, wait = new.takes_over(last + early, None)
    marker = np.transpose([symbols.i, symbols.q])[wait:][:32]
    assert WAVEFORM.modem.slice(marker).tolist() == WAVEFORM.framing.marker


@slow
@pytest.mark.parametrize("gain", [0.1, 0.5, 2, 10, "dropout"])
def test_three_superframes_after_a_step_of_gain_or_a_dropout_the_points_are_good(gain):
    waveform = waveform_of(interval=200)
    for seed in range(4):
        points, samples = sent_through(20, 18, waveform, seed)
        at = len(samples) - 4 * (5 * waveform.superframe_symbols + 250 * seed)
        if gain == "dropout":
            samples[at - 8000 : at] = 0
        else:
            samples[at:] *= gain
        _, start, errors = demodulated(samples, points, waveform)
        assert start < at / 4 + 3 * waveform.superframe_symbols
        assert decibels(errors[-1500:]) < -17


def through_liquid(samples, kind):
    Liquid.library().srand(3)
    if kind == "fading":
        fading = Liquid("tvmpch_cccf", 13, c_float(0.04), c_float(1e-5))
        return fading.run("execute_block", samples, counts=False)
    channel = Liquid("channel_cccf")
    if kind == "shadowing":
        channel.call("add_shadowing", c_float(0.1), c_float(1e-4))
    else:
        # The second are those of GNU Radio's tutorial on PSK.
        taps = (
            None
            if kind == "random taps"
            else np.array([1, 0.25 - 0.25j, 0.5 + 0.1j, -0.3 + 0.2j], "c8")
        )
        channel.call(
            "add_multipath",
            None if taps is None else c_void_p(taps.ctypes.data),
            12 if taps is None else len(taps),
        )
    return channel.run("execute_block", samples, counts=False)


@slow
@pytest.mark.parametrize("kind", ["random taps", "given taps", "fading", "shadowing"])
def test_liquids_multipath_and_fading(kind):
    points, samples = sent_through(200, 26)
    heard = through_liquid(samples, kind)
    _, start, errors = demodulated(heard, points)
    assert start < 4000
    assert decibels(errors[4000:]) < -21
    plain = Demodulation(WAVEFORM, 0).feed(heard)
    if kind == "shadowing":
        levels = np.abs(heard[: 4000 * 70]).reshape(-1, 4000).mean(axis=1)
        assert levels.max() > 1.5 * levels.min()
    elif plain.locked[4000:].all():
        plain_errors = errors_in_last_lock(WAVEFORM, plain, points)[1]
        assert decibels(plain_errors[4000:]) > decibels(errors[4000:]) + 1


@slow
@pytest.mark.parametrize("channel", ["de-emphasis", "room"])
def test_qpsk_through_a_voice_radio_and_across_a_room(channel):
    waveform, rng = waveform_of("qpsk"), np.random.default_rng(0)
    response = multipath.room(0.15, 0.5, 500, rng) if channel == "room" else multipath.de_emphasis()
    points, samples = sent_through(20, 20, waveform, response=response, carrier_offset=0)
    _, start, errors = demodulated(samples, points, waveform)
    assert start < 4000
    assert decibels(errors[4000:]) < -15
    assert decibels(demodulated(samples, points, waveform, 1)[2]) > -12
