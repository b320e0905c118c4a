"""Stands in for radios' programs in the docs' commands, with their makers' formats of samples.

A sender leaves its signal in a file, which a receiver takes to its own rate and tuning.
"""

import re
import sys
from fractions import Fraction

import numpy as np
from scipy.signal import resample_poly

AIR = "air.npz"
COMMAND = " ".join(sys.argv[1:])


def after(words):
    return re.search(rf" {words}(\S+)", COMMAND)[1]


def transmit(values, frequency, rate):
    samples = values.reshape(-1, 2) @ [1, 1j]
    np.savez(AIR, samples=samples / np.abs(samples).max(), frequency=frequency, rate=rate)


def received(frequency, rate):
    """I and Q in turn, at up to half of full scale."""
    air = np.load(AIR)
    samples = resample_poly(air["samples"], *Fraction(rate, int(air["rate"])).as_integer_ratio())
    turns = (air["frequency"] - frequency) / rate * np.arange(len(samples))
    return (samples * np.exp(2j * np.pi * turns)).view(float) / 2


def hackrf_transfer():
    transmit(np.fromfile(after("-t "), np.int8), int(after("-f ")), int(after("-s ")))


def bladerf_cli():
    assert after("format=") == "bin"
    low_12_bits = np.fromfile(after("file="), "<i2") << 4 >> 4
    transmit(low_12_bits, int(after("frequency tx ")), int(after("samplerate tx ")))


def rtl_sdr():
    assert sys.argv[-1] == "-"
    values = received(int(after("-f ")), int(after("-s ")))
    sys.stdout.buffer.write(np.rint(127.5 + 127.5 * values).astype(np.uint8).tobytes())


def rx_samples_to_file():
    assert after("--type ") == "short"
    values = received(int(after("--freq ")), int(after("--rate ")))
    np.rint(32767 * values).astype("<i2").tofile(after("--file "))


PROGRAMS = {
    "hackrf_transfer": hackrf_transfer,
    "bladeRF-cli": bladerf_cli,
    "rtl_sdr": rtl_sdr,
    "rx_samples_to_file": rx_samples_to_file,
}

if __name__ == "__main__":
    PROGRAMS[sys.argv[1]]()
