"""From samples at any scale to symbols."""

import numpy as np

from gdmux_sdr.frontend.demodulation import Demodulation
from on_air import signal, waveform_of


def test_it_locks_at_any_scale_and_counts_the_samples():
    waveform = waveform_of()
    samples = (signal(waveform, 6, np.random.default_rng(0))[1] @ [1e-9, 1e-9j]).astype("c8")
    demodulation = Demodulation(waveform)
    pieces = [demodulation.feed(block) for block in np.split(samples, [0, 5000])]
    assert demodulation.locked
    assert pieces[-1].sample[-1] < len(samples) < demodulation.flush().sample[-1]
