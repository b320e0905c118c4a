"""What the demodulator must stand with an equaliser, on the model that the hardware equals."""

from dataclasses import replace

import numpy as np
import pytest

from gdmux.radio import multipath
from gdmux.radio.channel import Echo, Impairments
from gdmux.radio.demodulator import DemodulatorModel
from gdmux.radio.modulator import Shaper
from gdmux.radio.units.equaliser import WEIGHT_FRACTION_BITS
from on_air import decibels, errors_in_last_lock, last_lock, sigma_for, signal, waveform_of

pytestmark = pytest.mark.slow

WAVEFORM = waveform_of()
LEAD_IN = 4 * 12 * WAVEFORM.superframe_symbols
"""In samples."""
ECHO = (Echo(0.5, 1.5),)
CHANNELS = multipath.channels()


def heard_through(superframes, esn0_db, seed, waveform=WAVEFORM, **channel):
    """The points, the impairments, and the samples."""
    rng = np.random.default_rng(seed)
    points, samples = signal(waveform, superframes, rng)
    impairments = replace(Impairments.worst(rng), **channel)
    return points, impairments, impairments.apply(samples, sigma_for(esn0_db), rng)


def late_sinr(heard, points, taps, waveform=WAVEFORM):
    """Over the last 4,000 points, of a lock that came within the lead-in. Else it is 0."""
    symbols = DemodulatorModel(waveform, taps).feed(heard)
    if not symbols.locked[symbols.sample > LEAD_IN].all():
        return 0
    return -decibels(errors_in_last_lock(waveform, symbols, points)[1][-4000:])


@pytest.mark.parametrize("name", CHANNELS)
def test_after_the_lead_in_it_is_near_the_least_squares_filter_and_without_it_far(name):
    taps, echoes, response = CHANNELS[name]
    for seed in range(8):
        points, channel, heard = heard_through(24, 20, seed, echoes=echoes, response=response)
        best = multipath.least_squares_db(WAVEFORM, channel, 20, taps)
        assert best - 1.5 < late_sinr(heard, points, taps) < best + 0.3
        assert late_sinr(heard, points, 1) < best - 4


def test_the_least_squares_filter_is_the_textbooks():
    """At a high SNR it inverts the channel, which raises the noise by 1 / (1 − echo²)."""
    channel = Impairments(echoes=(Echo(0.3j, 1),))
    wanted = 40 + 10 * np.log10(1 - 0.3**2)
    assert multipath.least_squares_db(WAVEFORM, channel, 40, 16) == pytest.approx(wanted, abs=0.01)
    assert multipath.least_squares_db(WAVEFORM, channel, 40, 1) == pytest.approx(10.5, abs=0.6)


@pytest.mark.parametrize("modulation", ["bpsk", "qpsk", "psk8"])
def test_psk_through_a_voice_radios_de_emphasis(modulation):
    waveform = waveform_of(modulation, interval=16)
    points, channel, heard = heard_through(
        9000 // waveform.superframe_symbols, 18, 0, waveform, response=multipath.de_emphasis()
    )
    best = multipath.least_squares_db(waveform, channel, 18, 8)
    assert (
        late_sinr(heard, points, 1, waveform) + 3
        < best - 1.5
        < late_sinr(heard, points, 8, waveform)
    )


@pytest.mark.parametrize(
    ("channel", "superframes", "taps", "least_db"),
    [
        ({"echoes": (Echo(0.3, 1, 1e-5),)}, 300, 8, 20),
        ({"drift": 1e-6}, 100, 1, 21),
        ({"line_width": 1e-4}, 100, 1, 19.5),
        ({"drift": -1e-6, "line_width": 1e-4, "echoes": (Echo(0.3, 1),)}, 100, 16, 19),
    ],
    ids=str,
)
def test_it_follows_a_channel_that_moves_which_the_plain_core_cannot(
    channel, superframes, taps, least_db
):
    for seed in range(3):
        points, _, heard = heard_through(superframes, 22, seed, carrier_offset=0, **channel)
        start, errors = last_lock(WAVEFORM, heard, points, taps)
        assert start < LEAD_IN
        assert -decibels(errors[4000:]) > least_db
        assert late_sinr(heard, points, 0) < 12


@pytest.mark.parametrize(("modulation", "esn0_db"), [("qam16", 13), ("qam16", 22), ("qpsk", 5)])
@pytest.mark.parametrize("taps", [1, 8, 16, 64])
def test_a_flat_channel_loses_under_a_tenth_of_a_decibel_more(modulation, esn0_db, taps):
    waveform = waveform_of(modulation)
    points, _, heard = heard_through(80_000 // waveform.superframe_symbols, esn0_db, 0, waveform)
    without, with_it = (last_lock(waveform, heard, points, n)[1][-75_000:] for n in (0, taps))
    assert decibels(with_it) - decibels(without) < 0.1


def test_it_settles_when_it_joins_in_mid_stream():
    for seed in range(8):
        delay = np.random.default_rng(seed).uniform(0, 4 * WAVEFORM.superframe_symbols)
        points, _, heard = heard_through(24, 22, seed, echoes=ECHO, delay=delay)
        assert late_sinr(heard, points, 16) > 19


@pytest.mark.parametrize("size", [0.1, 0.5, 2])
def test_it_starts_again_after_it_has_diverged(size):
    for seed in range(4):
        points, _, heard = heard_through(100, 22, seed, echoes=ECHO)
        model, rng = DemodulatorModel(WAVEFORM, 16), np.random.default_rng(seed)
        model.feed(heard[:70_000])
        model._units.equaliser.weights[:, :16] = (
            rng.uniform(-size, size, (2, 16)) * 2**WEIGHT_FRACTION_BITS
        )
        symbols = model.feed(heard[70_000:])
        sent = WAVEFORM.modem.slice(points).tobytes()
        labels = WAVEFORM.modem.slice(np.column_stack([symbols.i, symbols.q])[symbols.gives == 1])
        assert labels[100:400].tobytes() not in sent
        assert labels[-300:].tobytes() in sent


@pytest.mark.parametrize("amplitude", [0, 3000])
def test_the_taps_do_not_wander_in_silence_or_long_noise(amplitude):
    model, rng, sizes = DemodulatorModel(WAVEFORM, 16), np.random.default_rng(0), []
    model.feed(heard_through(12, 22, 0, echoes=ECHO)[2])
    assert np.abs(model._units.equaliser.weights).max() > 0.2 * 2**WEIGHT_FRACTION_BITS
    for _ in range(200):
        model.feed(rng.normal(0, amplitude, (10_000, 2)))
        sizes.append(np.abs(model._units.equaliser.weights).max() / 2**WEIGHT_FRACTION_BITS)
    assert max(sizes) == 0


@pytest.mark.parametrize(("interval", "taps"), [(13, 19), (64, 64)])
def test_the_taps_do_not_wander_on_users_who_stand_still(interval, taps):
    waveform, rng = waveform_of(interval=interval), np.random.default_rng(0)
    framing = waveform.framing
    labels = framing.with_markers(np.tile(framing.scrambling, 300_000 // framing.data_symbols))
    points = waveform.modem.fixed_points[labels]
    channel = replace(Impairments.worst(rng), echoes=(Echo(0.3, 1),))
    heard = channel.apply(Shaper(waveform).feed(points), sigma_for(22), rng)
    symbols = DemodulatorModel(waveform, taps).feed(heard)
    start, errors = errors_in_last_lock(waveform, symbols, points)
    assert start < LEAD_IN
    assert decibels(errors[-20_000:]) < min(decibels(errors[20_000:40_000]) + 0.3, -20.5)


@pytest.mark.parametrize("step_db", [-4, 4])
def test_the_gain_loop_hurries_after_a_step(step_db):
    points, _, heard = heard_through(50, 22, 0, level_db=-20, dc=0)
    heard[-4 * 1000 :] = heard[-4 * 1000 :] * 10 ** (step_db / 20)
    plain, hurried = (last_lock(WAVEFORM, heard, points, taps)[1][-300:] for taps in (0, 1))
    assert decibels(hurried) < -20 < decibels(plain) - 2


def test_a_room_dies_away_in_its_reverberation_time():
    response = multipath.room(0.3, 1, 500, np.random.default_rng(0))
    remaining = 10 * np.log10(np.cumsum(np.abs(response[::-1]) ** 2)[::-1])
    early, late = np.searchsorted(-remaining, [10 - remaining[0], 30 - remaining[0]])
    assert (late - early) / 2000 * 3 == pytest.approx(0.3, rel=0.3)
