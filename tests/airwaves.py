"""What a path and a radio do to a signal of complex samples. The benchmark uses these too."""

import numpy as np


def noise(count, sigma, seed=0):
    """`sigma` is that of I, and of Q."""
    values = np.random.default_rng(seed).standard_normal(2 * count, np.float32)
    return values.view(np.complex64) * np.float32(sigma)


def noisy(samples, snr_db, sps=4, seed=0, power=None):
    """At that Es/N0."""
    power = power or np.mean(np.abs(samples) ** 2)
    return samples + noise(len(samples), (power * sps / 2 / 10 ** (snr_db / 10)) ** 0.5, seed)


def in_audio_noise(audio, sample_rate, snr_db, seed=0, power=None):
    """At that ratio of signal to noise in 3 kHz."""
    variance = (power or np.mean(audio**2)) / 10 ** (snr_db / 10) * sample_rate / 2 / 3000
    return audio + noise(len(audio), variance**0.5, seed).real


def turned(samples, turns_a_sample, gain_a_sample=0):
    times = np.arange(len(samples))
    turns = (turns_a_sample + gain_a_sample / 2 * times) * times
    return (samples * np.exp(2j * np.pi * turns)).astype(np.complex64)


def echoed(samples, amplitude, late):
    return samples + np.complex64(amplitude) * np.pad(samples, (late, 0))[: len(samples)]


def added(*signals):
    longest = max(map(len, signals))
    return sum(np.pad(each, (0, longest - len(each))) for each in signals).astype(np.complex64)


def _replaced(samples, start, count, values):
    return np.concatenate(
        [samples[:start], values[: len(samples) - start], samples[start + count :]]
    )


def _stepped(gain):
    def step(samples, start, _):
        return np.concatenate([samples[:start], samples[start:] * np.float32(gain)])

    return step


LOSSES = {
    "a click": lambda z, start, count: _replaced(z, start, count, noise(count, 10, start)),
    "a dropout": lambda z, start, count: _replaced(z, start, count, noise(count, 0.01, start)),
    "silence": lambda z, start, count: _replaced(z, start, count, np.zeros(count, z.dtype)),
    "dropped samples": lambda z, start, count: _replaced(z, start, count, z[:0]),
    "a late start": lambda z, _, count: z[count:],
    "an early end": lambda z, _, count: z[:-count],
    "a step up": _stepped(10),
    "a step down": _stepped(0.1),
    "a small step up": _stepped(2),
    "a small step down": _stepped(0.6),
}
"""Each takes the samples, the first that it touches, and how many."""
