"""Channels that are not flat, and the best that an equaliser could do on each.

A filter is its impulse response at four samples a symbol, for `Impairments.response`. It leaves the
signal's power as it was. Like `channel`, this is for the tests and the measurements.
"""

import numpy as np
from scipy import signal

from ..algebra.field import Array
from .channel import Echo, Impairments
from .waveform import SAMPLES_A_SYMBOL, Waveform

VOICE_RATE, VOICE_CARRIER = 2000, 1800
"""In Bd and Hz."""
ROOM = np.array([5, 4, 2.7])
"""In metres."""

_SPEED_OF_SOUND = 343
_FILTER_SAMPLES, _SPECTRUM_SAMPLES = 256, 1024
_TIMINGS = 8


def _raised_cosine(frequencies: Array, rolloff: float) -> Array:
    edge = (np.abs(frequencies) - (1 - rolloff) / 2) / rolloff
    return (1 + np.cos(np.pi * edge.clip(0, 1))) / 2


def _frequencies(count: int) -> Array:
    """In symbol rates."""
    return np.fft.fftfreq(count, 1 / SAMPLES_A_SYMBOL)


def _levelled(response: Array, rolloff: float = 0.35) -> Array:
    count = len(response) + _SPECTRUM_SAMPLES
    band = _raised_cosine(_frequencies(count), rolloff)
    return response / np.average(np.abs(np.fft.fft(response, count)) ** 2, weights=band) ** 0.5


def _of_voice(sections: Array) -> Array:
    """An audio filter, as a signal around the voice carrier sees it."""
    rate = VOICE_RATE * SAMPLES_A_SYMBOL
    response = signal.sosfilt(sections, signal.unit_impulse(_FILTER_SAMPLES))
    return _levelled(
        response * np.exp(-2j * np.pi * VOICE_CARRIER / rate * np.arange(len(response)))
    )


def telephone() -> Array:
    """300 to 3,400 Hz, with the steep edges and the group delay of an elliptic filter."""
    rate = VOICE_RATE * SAMPLES_A_SYMBOL
    return _of_voice(signal.ellip(6, 0.5, 50, [300, 3400], "bandpass", output="sos", fs=rate))


def de_emphasis() -> Array:
    """A voice radio's 6 dB an octave, from 300 Hz up."""
    hertz = VOICE_CARRIER + VOICE_RATE * _frequencies(_FILTER_SAMPLES)
    # The delay makes room for the ringing of so narrow a band.
    return _levelled(np.roll(np.fft.ifft(1 / (1 + 1j * hertz / 300)), 2 * SAMPLES_A_SYMBOL))


def room(seconds: float, metres: float, symbol_rate: float, rng: "np.random.Generator") -> Array:
    """Sound around the voice carrier, between two places so far apart in a room with this RT60.

    By the image method (J. B. Allen and D. A. Berkley, J. Acoust. Soc. Am. 65(4), 1979), with the
    walls' absorption from Eyring's formula. Loudspeaker and microphone have no direction.
    """
    area = 2 * ROOM @ np.roll(ROOM, 1)
    reflection = np.exp(-0.161 * ROOM.prod() / area / seconds / 2)
    bearing = rng.uniform(0, 2 * np.pi)
    half = metres / 2 * np.array([np.cos(bearing), np.sin(bearing), 0])
    middle = rng.uniform(0.4 + np.abs(half), ROOM - 0.4 - np.abs(half))
    reach = _SPEED_OF_SOUND * seconds * 0.6
    squares, bounces = np.zeros(1), np.zeros(1)
    for side, source, listener in zip(ROOM, middle - half, middle + half, strict=True):
        image = np.arange(-int(reach / side) - 1, int(reach / side) + 2)
        place = image * side + np.where(image % 2, side - source, source)
        squares = np.add.outer(squares, (place - listener) ** 2).ravel()
        bounces = np.add.outer(bounces, np.abs(image)).ravel()
    lengths = np.sqrt(squares)
    late = (lengths - metres) / _SPEED_OF_SOUND
    gains = reflection**bounces / lengths * np.exp(-2j * np.pi * VOICE_CARRIER * late)
    # The paths fall on a finer grid, which is then filtered down.
    fine = 16
    at = np.rint(late * symbol_rate * SAMPLES_A_SYMBOL * fine).astype(int) + 8 * fine
    paths = np.bincount(at, gains.real) + 1j * np.bincount(at, gains.imag)
    return _levelled(signal.resample_poly(paths, 1, fine))


def channels() -> dict[str, tuple[int, tuple[Echo, ...], Array | None]]:
    """Those that the equaliser must stand: the taps that it gets, the echoes, and the filter."""
    return {
        "an echo of 0.3, a symbol late": (8, (Echo(0.3, 1),), None),
        "an echo of 0.5, 1.5 symbols late": (8, (Echo(0.5, 1.5),), None),
        "echoes of 0.4 and 0.25, at 0.5 and 2.25": (16, (Echo(0.4, 0.5), Echo(0.25, 2.25)), None),
        "a telephone's 300 to 3,400 Hz": (8, (), telephone()),
        "an echo of 0.32, 14.4 symbols late": (48, (Echo(0.32, 14.4),), None),
    }


def least_squares_db(waveform: Waveform, channel: Impairments, esn0_db: float, taps: int) -> float:
    """The signal to noise and distortion behind the best symbol-spaced filter of so many taps, at
    the best timing and the best cursor, with a perfect carrier. It is that of unbiased points."""
    frequencies = _frequencies(_SPECTRUM_SAMPLES)
    paths = sum(
        echo.gain * np.exp(-2j * np.pi * frequencies * echo.late) for echo in channel.echoes
    )
    spectrum = _raised_cosine(frequencies, waveform.rolloff) * (1 + paths) * SAMPLES_A_SYMBOL
    if channel.response is not None:
        spectrum = spectrum * np.fft.fft(channel.response, _SPECTRUM_SAMPLES)
    gain = 0.0
    for timing in np.arange(_TIMINGS) / _TIMINGS:
        pulse = np.fft.ifft(spectrum * np.exp(2j * np.pi * frequencies * timing))
        # What each tap sees of each symbol.
        seen = np.array([np.roll(pulse[::SAMPLES_A_SYMBOL], tap) for tap in range(taps)])
        covariance = seen @ seen.conj().T + 10 ** (-esn0_db / 10) * np.eye(taps)
        gain = max(gain, (seen.conj() * np.linalg.solve(covariance, seen)).sum(axis=0).real.max())
    return float(10 * np.log10(gain / (1 - gain)))


def sinr_db(heard: Array, sent: Array) -> float:
    """The signal to noise and distortion of complex points, at whatever gain they have."""
    wanted = sent * np.vdot(sent, heard).real / np.vdot(sent, sent).real
    signal_power, noise_power = (np.mean(np.abs(part) ** 2) for part in (wanted, heard - wanted))
    return float(10 * np.log10(signal_power / noise_power)) if signal_power else -np.inf
