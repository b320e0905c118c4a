import numpy as np
import pytest

from gdmux import Scheme
from gdmux.link.framing import MARKER_SYMBOLS, Framing
from gdmux.link.modem import MODULATIONS, Modem
from gdmux.words import to_bits, to_words

SCHEME = Scheme()


def sent(framing, users):
    line = SCHEME.encode(users)
    steps = framing.transmit(framing.modem.labels(to_bits(line, SCHEME.widths)))
    return [step.gives.data for step in steps], to_words(line, SCHEME.widths)


def received(framing, labels):
    steps = list(framing.receive(labels))
    return [step.gives.data for step in steps if step.gives], [step.locked for step in steps]


@pytest.fixture(params=MODULATIONS)
def case(request):
    framing = Framing(Modem(request.param), SCHEME.line_width, interval=8)
    return framing, *sent(framing, np.random.default_rng(0).integers(0, 2, (64, 15)))


def test_locks_from_any_offset_at_the_next_marker(case):
    framing, labels, words = case
    assert received(framing, labels)[0] == words
    for offset in range(1, framing.superframe_symbols):
        frames, locked = received(framing, labels[offset:])
        assert frames in (words, words[8:])
        assert locked.index(True) < framing.superframe_symbols + MARKER_SYMBOLS


def test_rides_through_noisy_markers(case):
    framing, labels, words = case
    for superframe, wrong in ((1, 8), (2, 32), (3, 20), (4, 8), (5, 8)):
        for place in range(wrong):
            labels[superframe * framing.superframe_symbols + place] ^= 1
    frames, locked = received(framing, labels)
    assert frames == words
    assert all(locked[MARKER_SYMBOLS:])


def test_regains_lock_after_a_lost_or_added_symbol(case):
    framing, labels, words = case
    for place in range(framing.superframe_symbols, 2 * framing.superframe_symbols):
        for slipped in (
            labels[:place] + labels[place + 1 :],
            [*labels[:place], 0, *labels[place:]],
        ):
            assert received(framing, slipped)[0][-40:] == words[-40:]


def test_unlocks_when_the_signal_goes(case):
    framing, labels, _ = case
    _, locked = received(framing, labels + [0] * (2 * framing.superframe_symbols + MARKER_SYMBOLS))
    assert locked[-2:] == [True, False]


@pytest.mark.parametrize("bit", [0, 1])
@pytest.mark.parametrize("name", MODULATIONS)
def test_idle_users_give_a_busy_signal_that_imitates_no_marker(name, bit):
    framing = Framing(Modem(name), SCHEME.line_width)
    data = sent(framing, np.full((64, 15), bit))[0][MARKER_SYMBOLS:]
    assert len(set(data)) == 2**framing.modem.bits
    assert 0.42 < to_bits(np.array(data)[:, None], [framing.modem.bits]).mean() < 0.58
    assert not any(received(framing, data)[1])
