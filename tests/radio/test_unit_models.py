"""The model of each of the demodulator's units alone, against the mathematics."""

import numpy as np
import pytest

from gdmux.radio.units import (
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
from gdmux.radio.units.bandwidths import STEPS, WIDENINGS
from gdmux.radio.units.status import LockState, Status
from gdmux.radio.waveform import MARKER_BITS
from on_air import sigma_for, signal, waveform_of

WAVEFORM = waveform_of()
TURN = 2**cordic.PHASE_BITS


def status(**changes):
    return Status(LockState.TRACK, 1, 0, known=1, pilot=0, ends=0, inverted=0)._replace(**changes)


def test_dc_goes_and_the_signal_stays():
    blocker = dc.start()
    for n in range(2500):
        dc.tick(blocker, (9000 + (-1) ** n * 500, -30000), 0)
    assert np.abs(blocker.centred - [-500, 0]).max() < 4


@pytest.mark.parametrize("amplitude", [150, 20_000])
def test_the_gain_settles_at_any_level(amplitude):
    amplifier, loop = gain.start_amplifier(), gain.start_loop(WAVEFORM)
    for _ in range(200):
        gain.amplify(amplifier, (amplitude, 0), loop.level)
        gain.adjust(loop, min(amplifier.scaled[0], 1023), 0, status(state=LockState.SEARCH))
    assert amplifier.scaled[0] == pytest.approx(loop.mean_target, rel=0.02)


@pytest.mark.parametrize("rolloff", [0.2, 0.25, 0.35, 0.5, 0.7, 1])
def test_the_matched_filter_leaves_no_interference_and_loses_no_signal(rolloff):
    waveform = waveform_of(rolloff=rolloff)
    taps, pulse = np.array(matched.taps(waveform), float), waveform.taps.astype(float)
    response = np.convolve(pulse, taps)
    peak, at_symbols = response.max(), response[response.argmax() % 4 :: 4]
    assert at_symbols @ at_symbols / peak**2 - 1 < 10**-4.2
    assert peak**2 / (taps @ taps) / (pulse @ pulse) > 10**-0.002


def test_the_interpolator_finds_a_tone_between_its_samples():
    tone = np.rint(1500 * np.exp(2j * np.pi * 0.12 * np.arange(16)))
    for mu in range(0, 32, 5):
        it = interpolator.start()
        for sample in tone:
            interpolator.tick(it, (int(sample.real), int(sample.imag)), mu)
        for seen, age in (it.point, 4), (it.midpoint, 6):
            wanted = 1500 * np.exp(2j * np.pi * 0.12 * (15 - age + mu / 32))
            assert abs(complex(*seen) - wanted) < 8


@pytest.mark.parametrize("late", [-1, 0, 1])
def test_gardners_error_has_the_sign_of_the_lateness_at_any_phase(late):
    _, samples = signal(WAVEFORM, 2, np.random.default_rng(0))
    filtered = np.convolve(samples @ [1, 1j], matched.taps(WAVEFORM)) * np.exp(1j) / 2**15
    clock, errors = timing.start_loop(WAVEFORM), []
    for at in range(35 + late, len(samples), 4):
        pairs = [(round(z.real), round(z.imag)) for z in filtered[[at, at - 2]]]
        timing.steer(clock, *pairs, status(keep_tracking=0))
        errors.append(clock.error)
    assert np.mean(errors) == pytest.approx(100 * late, abs=30)
    assert clock.rate == 0


def test_cordic_gives_the_magnitude_and_the_phase():
    for i, q in np.random.default_rng(0).integers(-850, 850, (200, 2)).tolist():
        magnitude, phase = cordic.polar(i, q)
        assert abs(magnitude / 0.8234 * np.exp(2j * np.pi * phase / TURN) - complex(i, q)) < 12
    assert cordic.polar(-2048, -2048) == (1023, pytest.approx(TURN * 5 / 8, abs=1))


@pytest.mark.parametrize("offset", [-0.05, 0.05])
def test_the_search_finds_the_marker_and_then_gives_its_first_symbol(offset):
    phases = np.random.default_rng(0).random(130)
    phases[60:92] = np.array(MARKER_BITS) / 2 + 0.3 + offset * np.arange(32)
    finder, errors, magnitudes = search.start(), [], []
    for n, phase in enumerate(phases):
        search.tick(finder, n, int(phase * TURN) % TURN)
        errors.append(finder.errors)
        magnitudes.append(finder.magnitude)
    assert sorted(errors)[:2] > [0, 5] > [min(errors)]
    assert magnitudes[np.argmin(errors) + 1] == 60


def test_the_carrier_loop_learns_an_offset_within_one_marker():
    pll = carrier.start(WAVEFORM)
    for n in range(32):
        phase = round((0.4 + 0.05 * n) * TURN)
        phase_error = (carrier.derotated(pll, phase) + TURN // 2) % TURN - TURN // 2
        carrier.tick(pll, 0, phase, phase_error, status(bandwidth_step=n.bit_length()))
    frequency = (pll.frequency >> carrier.READING_SHIFT) * carrier.READING_UNIT
    assert frequency == pytest.approx(0.05, abs=5e-4)


@pytest.mark.parametrize(
    ("turned", "mirrored", "locks"), [(0, False, True), (0, True, True), (1 / 12, False, False)]
)
def test_the_lock_comes_with_the_second_marker_unless_the_phase_is_false(turned, mirrored, locks):
    sent, _ = signal(WAVEFORM, 1, np.random.default_rng(0))
    symbols = WAVEFORM.symbols(sent)[0] @ [1, 1j] / WAVEFORM.marker_point
    angles = np.angle(symbols.conj() if mirrored else symbols) / (2 * np.pi) + turned
    machine = lock.start(WAVEFORM)
    lock.tick(machine, 0, 0)
    for n, angle in enumerate(angles, 1):
        assert machine.state != LockState.TRACK
        lock.tick(machine, round(angle * TURN) % TURN, 0 if n == len(angles) else 15)
    assert (machine.state == LockState.TRACK, machine.votes < 0) == (locks, mirrored)
    assert machine.bandwidth_step < STEPS


@pytest.mark.parametrize("esn0_db", [0, 10, 22])
def test_the_snr_is_read_to_a_decibel(esn0_db):
    noise = np.random.default_rng(0).normal(0, sigma_for(esn0_db), (1200, 2)) @ [1, 1j]
    meter, known, readings = snr.start(WAVEFORM), status(), []
    for error in np.floor(np.angle(1.8**0.5 + noise) / (2 * np.pi) * TURN).astype(int).tolist():
        snr.tick(meter, error, known)
        readings.append(meter.reading * snr.READING_UNIT)
    assert np.mean(readings[400:]) == pytest.approx(esn0_db, abs=1)


@pytest.mark.parametrize(("votes", "locked"), [(1, 1), (-1, 1), (1, 0)])
def test_points_come_back_on_the_receivers_scale_or_are_zero(votes, locked):
    state = LockState.TRACK if locked else LockState.ACQUIRE
    output, machine = points.start(WAVEFORM), status(inverted=votes < 0, state=state)
    for angle in range(0, TURN, 37):
        for _ in range(2):
            points.tick(output, 687, angle, machine)
        wanted = WAVEFORM.marker_point * np.exp(2j * np.pi * votes * (angle + 0.5) / TURN)
        assert abs(complex(*output.point) - wanted * locked) < 6


@pytest.mark.parametrize("signs", [(1, 1), (-1, 1), (-1, -1), (1, -1)])
def test_a_tap_moves_by_the_change_turned_back_by_its_inputs_quadrant_and_then_filters(signs):
    it, point = equaliser.start(3), 600 * complex(*signs)
    for _ in range(equaliser.LOOP_DELAY + 3):
        equaliser.tick(it, (600 * signs[0], 600 * signs[1]), (0, 0), 1)
    for change in [(2**16, 2**15)] + [(0, 0)] * equaliser.DELAY:
        assert complex(*it.point) == point
        equaliser.tick(it, (600 * signs[0], 600 * signs[1]), change, 1)
    weight = (1 / 8 + 1j / 16) * (1 + 1j) / complex(*signs)
    assert complex(*it.point) == pytest.approx(point * (1 + 2 * weight), abs=1.5)
    equaliser.tick(it, (0, 0), (9, 9), 0)
    assert not it.weights.any()


@pytest.mark.parametrize(
    ("modulation", "mode", "heard", "error"),
    [
        ("qam16", "blind", 0.6 + 1.1j, 0.6 * (0.82 - 0.36) + 1.1j * (0.82 - 1.21)),
        ("qam16", "blind", 0.47 + 0.32j, -0.15),
        ("qam16", "decided", 0.5 - 1.2j, (1 - 3j) / 10**0.5 - (0.5 - 1.2j)),
        ("qam16", "trained", 0.5 + 0.9j, (3 + 3j) / 10**0.5 - (0.5 + 0.9j)),
        ("psk8", "blind", -1.3j, -1.3j * (1 - 1.69) / 2),
        ("bpsk", "decided", -0.7 + 0.3j, -0.3 - 0.3j),
    ],
)
def test_the_equalisers_error_is_the_textbooks_turned_on_by_the_carrier(
    modulation, mode, heard, error
):
    waveform, age = waveform_of(modulation), 3000 * (mode == "decided")
    old = status(bandwidth_step=STEPS - 1, known=mode == "trained")
    it, magnitude = adaptation.start(waveform, 8), round(abs(heard) * cordic.MAGNITUDE_UNIT)
    angle = round(np.angle(heard / waveform.marker_point) / (2 * np.pi) * TURN) % TURN
    for phase in range(0, TURN, 100):
        it.age = age
        for _ in range(adaptation.DELAY):
            adaptation.tick(it, magnitude, phase, angle, old)
        step = 2.0 ** (adaptation.CHANGE_FRACTION_BITS - it.shifts[age >> adaptation.PERIOD_BITS])
        wanted = error / heard * abs(heard) * np.exp(2j * np.pi * (phase / TURN - 1 / 8))
        # The tables round the point, and the direction twice.
        assert complex(*it.change) / step == pytest.approx(wanted, abs=0.4 * abs(error) + 0.03)
    for _ in range(adaptation.DELAY):
        adaptation.tick(it, magnitude, 0, angle, old._replace(known=1, pilot=1))
    assert not it.change.any()


@pytest.mark.parametrize(("lag", "wanted"), [(0, 0), (12, WIDENINGS)])
def test_white_errors_narrow_the_carrier_loop_and_a_lag_widens_it(lag, wanted):
    control, old = widening.start(WAVEFORM), status(bandwidth_step=STEPS - 1)
    widening.tick(control, 0, status(keep_tracking=0))
    for error in np.random.default_rng(0).normal(lag, 20, 5000).round().astype(int).tolist():
        widening.tick(control, error, old)
    assert control.widening == wanted
