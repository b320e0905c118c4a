"""The error-rate tester's Verilog."""

from functools import cache

import pytest

from counted import predicted
from gdmux import Scheme
from gdmux.ber.counts import Counts
from gdmux.ber.sweep import sweep
from gdmux.link import noise
from gdmux.link.modem import Modem
from gdmux_hdl.link import tester
from gdmux_sim.measurements.rtl_engine import RtlEngine
from rates import assert_agrees_with_theory


@cache
def engine(users, format, modulation):
    return RtlEngine(Scheme(users, format=format), Modem(modulation))


CASES = [
    (15, "leaders", "qam16"),
    (5, "full", "psk8"),
    (15, "packed", "qpsk"),
    (7, "leaders", "bpsk"),
    (3, "packed", "qam16"),
]


@pytest.mark.slow
@pytest.mark.parametrize(("users", "format", "modulation"), CASES)
def test_counts_equal_the_bit_exact_model_and_agree_with_theory(users, format, modulation):
    rtl = engine(users, format, modulation)
    for sigma, seed, frames in ((0.5, 1, 3000), (0.15, 0xDEADBEEF, 3000), (1.0, 7, 1)):
        assert rtl.count(sigma, seed, frames) == predicted(
            rtl.scheme, rtl.modem, sigma, seed, frames
        )
    assert_agrees_with_theory(rtl, 60_000)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("users", "guard", "modulation"),
    [(15, 4, "qam16"), (7, 3, "qam16"), (15, 12, "qam16"), (63, 16, "psk8"), (255, 32, "qam16")],
)
def test_guarded_counts_equal_the_bit_exact_model(users, guard, modulation):
    scheme, modem = Scheme(users, guard=guard), Modem(modulation)
    rtl, frames = RtlEngine(scheme, modem), 30_000 // users
    for sigma, seed in ((0.16, 1), (0.3, 0xDEADBEEF), (3.0, 7)):
        assert rtl.count(sigma, seed, frames) == predicted(scheme, modem, sigma, seed, frames)
    assert_agrees_with_theory(rtl, 25_000)


@pytest.mark.slow
def test_a_single_guarded_user_is_sometimes_right_by_luck():
    scheme, modem = Scheme(15, guard=14), Modem()
    rtl = RtlEngine(scheme, modem)
    for sigma, seed in ((0.16, 1), (0.3, 0xDEADBEEF), (3.0, 7)):
        assert rtl.count(sigma, seed, 2000) == predicted(scheme, modem, sigma, seed, 2000)
    (point,) = sweep(rtl, [14.3], 25_000)
    assert point["line_error_low"] < point["line_error_theory"] < point["line_error_high"]
    assert 0 < point["frame_error_high"] < point["frame_error_theory"]


@pytest.mark.slow
def test_a_noise_level_that_is_off_by_0_3_db_fails(monkeypatch):
    right = noise.Awgn.level
    monkeypatch.setattr(noise.Awgn, "level", lambda self, sigma: right(self, sigma * 10**0.015))
    with pytest.raises(AssertionError):
        assert_agrees_with_theory(engine(15, "leaders", "qam16"), 60_000)


@pytest.mark.parametrize("scheme", [Scheme(255), Scheme(255, guard=1)], ids=str)
def test_no_counter_can_wrap(scheme):
    most, bits = 2 ** tester.REQUEST["frames"].width - 1, sum(scheme.user_widths)
    for name, per_frame in zip(Counts._fields[:5], (1, 1, 1, bits, bits**2), strict=True):
        assert most * per_frame < 2 ** tester.result_layout(scheme)[name].width
