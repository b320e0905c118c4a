"""The frames after a lock's first marker arrive, however noise has marred that marker."""

import numpy as np
import pytest

from gdmux.link.framing import SEARCH_ERRORS
from gdmux.radio.demodulator import DemodulatorModel, Symbols
from gdmux_sdr.frames.gathering import Gatherer
from on_air import signal, waveform_of


@pytest.mark.parametrize("split_after", [0, 9])
def test_a_marker_with_more_errors_than_a_search_allows_still_starts_its_superframe(split_after):
    waveform = waveform_of("bpsk", interval=16)
    symbols = DemodulatorModel(waveform).feed(signal(waveform, 5, np.random.default_rng(0))[1] // 4)
    wanted = Gatherer(waveform).feed(symbols, is_last=True)
    start = int(symbols.locked.argmax())
    symbols.i[start + 5 :][: 2 * SEARCH_ERRORS + 2] *= -1
    gatherer = Gatherer(waveform)
    early, late = np.split(np.array(symbols), [start + split_after], axis=1)
    assert not len(gatherer.feed(Symbols(*early)).number)
    frames = gatherer.feed(Symbols(*late), is_last=True)
    assert start < frames.sample[0] / 4 < start + 100
    assert np.array_equal(frames.points, wanted.points)
