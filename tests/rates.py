"""Holds an error-rate engine to theory."""

from scipy.optimize import brentq

from gdmux.ber import theory
from gdmux.ber.counts import interval
from gdmux.ber.sweep import sweep


def assert_agrees_with_theory(engine, frames):
    """Where one frame in ten is hit, the bounds must hold theory, and shut out ±0.3 dB."""

    def exact(ebn0):
        sigma = theory.noise_sigma(engine.scheme, engine.modem, ebn0)
        return theory.line_error(engine.scheme, engine.modem, sigma)

    ebn0 = round(brentq(lambda value: exact(value) - 0.1, -5, 30), 1)
    (point,) = sweep(engine, [ebn0], frames)
    low, high = interval(point["line_errors"], point["frames"], confidence=0.999)
    assert point["frames"] == frames
    assert exact(ebn0 + 0.3) < low < exact(ebn0) < high < exact(ebn0 - 0.3)
    assert 0 < point["frame_errors"] <= point["line_errors"]
    return point
