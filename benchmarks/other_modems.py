"""Our voice preset beside other audio modems, on the same file and the same channels.

It takes those that are installed: Debian's minimodem and libcodec2, and PyPI's amodem, which
needs an environment of its own, with a numpy before 2.3.
"""

import ctypes
import ctypes.util
import os
import shutil
import subprocess
import sys
from bisect import bisect_left
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import soundfile
from scipy import signal

from gdmux_sdr import receive, send

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from airwaves import in_audio_noise

CONTENT = np.random.default_rng(0).bytes(2000)
TRIES, LEVELS_DB = 5, range(-4, 31)


def as_words(audio: np.ndarray) -> np.ndarray:
    return np.rint(audio * 30_000 / np.abs(audio).max()).astype("<i2")


class Gdmux:
    name, rate, is_installed = "gdmux, `--preset voice`", 8000, True

    def send(self, folder: Path) -> np.ndarray:
        (folder / "f").write_bytes(CONTENT)
        return send(folder / "f", preset="voice", sample_rate=self.rate).signal

    def receive(self, audio: np.ndarray, folder: Path) -> bytes:
        return (folder / "f").read_bytes() if receive(audio, folder) else b""


class Minimodem:
    name, rate, is_installed = "minimodem, 1,200 Bd", 48_000, bool(shutil.which("minimodem"))

    def send(self, folder: Path) -> np.ndarray:
        subprocess.run(["minimodem", "--tx", "-f", folder / "s.wav", "1200"], input=CONTENT)
        return soundfile.read(folder / "s.wav")[0]

    def receive(self, audio: np.ndarray, folder: Path) -> bytes:
        soundfile.write(folder / "s.wav", as_words(audio), self.rate)
        command = ["minimodem", "--rx", "-q", "-f", folder / "s.wav", "1200"]
        return subprocess.run(command, capture_output=True).stdout


class Amodem:
    name, rate, is_installed = "amodem, 4 kbit/s", 8000, bool(shutil.which("amodem"))

    def _run(self, verb: str, data: bytes) -> bytes:
        command = ["amodem", verb, *"-i - -o - --audio-library -".split()]
        variables = os.environ | {"BITRATE": "4"}
        return subprocess.run(command, input=data, capture_output=True, env=variables).stdout

    def send(self, folder: Path) -> np.ndarray:
        return np.frombuffer(self._run("send", CONTENT), "<i2") / 2**15

    def receive(self, audio: np.ndarray, folder: Path) -> bytes:
        return self._run("recv", as_words(audio).tobytes())


class FreeDv:
    """One burst of frames, each of which ends in a CRC-16."""

    name, rate = "FreeDV, DATAC1", 8000
    is_installed = bool(ctypes.util.find_library("codec2"))
    _DATAC1, _PAYLOAD = 10, 510

    def _opened(self) -> Callable[..., int]:
        library = ctypes.CDLL(ctypes.util.find_library("codec2"))
        library.freedv_open.restype = ctypes.c_void_p
        self._crc, modem = library.freedv_gen_crc16, library.freedv_open(self._DATAC1)

        def call(name: str, *arguments: object) -> int:
            return getattr(library, f"freedv_{name}")(ctypes.c_void_p(modem), *arguments)

        call("set_frames_per_burst", -(-len(CONTENT) // self._PAYLOAD))
        return call

    def send(self, folder: Path) -> np.ndarray:
        call = self._opened()
        words = np.zeros(call("get_n_tx_modem_samples"), np.int16)
        parts = [words[: call("rawdatapreambletx", words.ctypes)].copy()]
        for start in range(0, len(CONTENT), self._PAYLOAD):
            data = CONTENT[start : start + self._PAYLOAD].ljust(self._PAYLOAD, b"\0")
            crc = self._crc(data, len(data)) & 0xFFFF
            call("rawdatatx", words.ctypes, data + crc.to_bytes(2, "big"))
            parts.append(words.copy())
        parts.append(words[: call("rawdatapostambletx", words.ctypes)])
        return np.concatenate(parts) / 2**15

    def receive(self, audio: np.ndarray, folder: Path) -> bytes:
        call, words, data = self._opened(), as_words(audio) // 2, b""
        frame = ctypes.create_string_buffer(self._PAYLOAD + 2)
        while len(words) >= (count := call("nin")):
            size = call("rawdatarx", frame, words.ctypes)
            data, words = data + frame.raw[: max(size - 2, 0)], words[count:]
        call("close")
        return data


def telephone(audio: np.ndarray, rate: int) -> np.ndarray:
    return signal.sosfilt(
        signal.ellip(5, 0.5, 50, (300, 3400), "band", fs=rate, output="sos"), audio
    )


def echo(audio: np.ndarray, rate: int) -> np.ndarray:
    return audio + 0.5 * np.roll(audio, rate // 500)


def long_echo(audio: np.ndarray, rate: int) -> np.ndarray:
    return audio + 0.5 * np.roll(audio, rate // 50)


def mistuned(audio: np.ndarray, rate: int) -> np.ndarray:
    return (signal.hilbert(audio) * np.exp(2j * np.pi * 40 * np.arange(len(audio)) / rate)).real


def dropout(audio: np.ndarray, rate: int) -> np.ndarray:
    return audio * (np.abs(np.arange(len(audio)) - 0.6 * len(audio)) > rate / 8)


CHANNELS = {
    "a telephone's filter": telephone,
    "an echo of 0.5, 2 ms late": echo,
    "the same, 20 ms late": long_echo,
    "mistuned by 40 Hz": mistuned,
    "a dropout of 0.25 s": dropout,
}


def row(modem: Gdmux | Minimodem | Amodem | FreeDv) -> str:
    """Silence at either end counts neither as time nor against its power."""
    with TemporaryDirectory() as folder:
        audio = np.trim_zeros(modem.send(Path(folder)))
    padded, power = np.pad(audio, (modem.rate, 2 * modem.rate)), np.mean(audio**2)

    def stands(heard: np.ndarray, snr_db: float) -> bool:
        """In all tries but one."""
        failures = 0
        for seed in range(TRIES):
            with TemporaryDirectory() as folder:
                noisy = in_audio_noise(heard, modem.rate, snr_db, seed, power)
                failures += CONTENT not in modem.receive(noisy, Path(folder))
            if failures > 1:
                return False
        return True

    def least_db(heard: np.ndarray) -> str:
        place = bisect_left(LEVELS_DB, True, key=lambda snr_db: stands(heard, snr_db))
        return str(LEVELS_DB[place]) if place < len(LEVELS_DB) else "fails"

    others = (least_db(channel(padded, modem.rate)) for channel in CHANNELS.values())
    speed = 8 * len(CONTENT) * modem.rate / len(audio)
    return f"| {modem.name} | {speed:,.0f} | {least_db(padded)} | {' | '.join(others)} |"


if __name__ == "__main__":
    print(f"| modem | bit/s | white noise | {' | '.join(CHANNELS)} |")
    for modem in Gdmux(), Minimodem(), Amodem(), FreeDv():
        print(row(modem) if modem.is_installed else f"{modem.name} is not installed", flush=True)
