import komm
import numpy as np
import pytest

from gdmux import Scheme
from gdmux.ber import theory
from gdmux.ber.quantisation import fixed_point_loss
from gdmux.link.modem import MODULATIONS, Modem

REFERENCES = {
    "bpsk": komm.PSKConstellation(2),
    "qpsk": komm.PSKConstellation(4, phase_offset=1 / 8),
    "psk8": komm.PSKConstellation(8, phase_offset=1 / 16),
    "qam16": komm.QAMConstellation(16, deltas=2 / np.sqrt(10)),
}


@pytest.mark.parametrize("name", MODULATIONS)
def test_points_and_decisions_agree_with_komm(name):
    modem, reference = Modem(name), REFERENCES[name]
    assert np.allclose(
        np.sort_complex(modem.points.round(9)), np.sort_complex(reference.matrix.ravel().round(9))
    )
    i, q = np.random.default_rng(0).normal(0, 0.8, (2, 3000))
    assert np.allclose(modem.points[modem.decide(i, q)], reference.closest_symbols(i + 1j * q))


def test_8psk_is_komms_gray_labelling():
    labels = komm.ReflectedLabeling(3).matrix @ [1, 2, 4]
    assert np.allclose(Modem("psk8").points[labels], REFERENCES["psk8"].matrix.ravel())


def test_16qam_follows_3gpp():
    points = Modem("qam16").points * np.sqrt(10)
    assert np.allclose(
        points[[0, 1, 2, 4, 8, 15]], [1 + 1j, -1 + 1j, 1 - 1j, 3 + 1j, 1 + 3j, -3 - 3j]
    )


@pytest.mark.parametrize("name", MODULATIONS)
def test_neighbours_differ_in_one_bit(name):
    points = Modem(name).points
    distances = np.abs(points[:, None] - points) + 9 * np.eye(len(points))
    pairs = np.argwhere(np.isclose(distances, distances.min()))
    assert all(int(a ^ b).bit_count() == 1 for a, b in pairs)


def test_the_gearbox_sends_low_bits_first_and_pads_with_zeros():
    assert Modem("psk8").labels(np.array([[1, 0, 0, 0, 1, 1, 1]], np.uint8)).tolist() == [[1, 6, 1]]


@pytest.mark.slow
@pytest.mark.parametrize("name", MODULATIONS)
def test_default_word_lengths_lose_under_a_tenth_of_a_db(name):
    for ebn0 in (0, 6, 12):
        sigma = theory.noise_sigma(Scheme(), Modem(name), ebn0)
        assert abs(fixed_point_loss(Modem(name), sigma)) < 0.1


def test_short_words_do_lose_more():
    assert fixed_point_loss(Modem("psk8", iq_bits=6), 0.1) > 0.1
