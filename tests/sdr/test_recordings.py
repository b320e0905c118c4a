"""Recordings as radios, recorders and the sigmf package leave them."""

import gzip
import io
import json
import re
import shlex
import struct
import tarfile
from pathlib import Path
from threading import Event

import numpy as np
import pytest
import sigmf
import soundfile
from sigmf.convert.wav import wav_to_sigmf

from gdmux import InputError
from gdmux_sdr.recordings.files import read_signal
from gdmux_sdr.recordings.kinds import KINDS, kind_to_read

AUDIO = "--symbol-rate 2000 --carrier 1800"
FRAMES = "0 1 1 0 1 0 0 0 1 0 1 1 0 0 1\n" * 70
ROWS = np.random.default_rng(0).normal(0, 4000, (70_000, 2)).astype("<i2")
"""I and Q, and more than a block of them."""
DATA = ROWS.tobytes()


@pytest.fixture(autouse=True)
def in_an_empty_folder(gdmux):
    pass


def read(name, content=None):
    """The recording, and its values with a column for each channel, or for I and Q."""
    path = Path(name)
    if content is not None:
        path.write_bytes(content)
    recording = read_signal(path, kind_to_read(path, None), Event())
    return recording, np.concatenate(list(recording.blocks)).view(np.float32)


def comes_back(gdmux, name, flags=""):
    return gdmux("demodulate --strict", name, flags).stdout == FRAMES


def test_a_bladerf_gets_12_bits(gdmux):
    for name in "s.sc16q11", "s.cf32":
        gdmux("modulate -o", name, input=FRAMES)
    words, floats = np.fromfile("s.sc16q11", "<i2"), np.fromfile("s.cf32", "<f4")
    assert np.abs((words << 4 >> 4) - 2047 * floats).max() <= 0.501
    assert 1400 < np.abs(words).max() <= 2047


@pytest.mark.parametrize(
    ("name", "dtype", "rate"),
    [
        ("s.cs16", "<i2", None),
        ("S.CS8", "i1", None),
        ("s.cfile", "<f4", None),
        ("s.fc32", "<f4", None),
        ("mine_fc.raw", "<f4", None),
        ("gqrx_20240229_120000_433920000_1800000_fc.raw", "<f4", 1_800_000),
    ],
)
def test_other_names_of_raw_kinds(name, dtype, rate):
    recording, values = read(name, (ROWS >> 8).astype(dtype).tobytes())
    assert np.array_equal(values, ROWS >> 8)
    assert (recording.is_real, recording.sample_rate) == (False, rate)


def chunk(name, content, size=None):
    return struct.pack("<4sI", name, len(content) if size is None else size) + content


def wav(*chunks, size=None, layout=(1, 2, 12_000, 48_000, 4, 16)):
    head = b"WAVE" + chunk(b"fmt ", struct.pack("<HHIIHH", *layout))
    return chunk(b"RIFF", head + b"".join(chunks), size)


KIWI = [
    chunk(b"kiwi", bytes(10)) + chunk(b"data", DATA[at : at + 2048])
    for at in range(0, len(DATA), 2048)
]
WAVS = {
    "never closed": wav(chunk(b"data", DATA, 0), size=36),
    "all lengths zero": wav(chunk(b"data", DATA, 0), size=0),
    "stale": wav(chunk(b"data", DATA, 4000), size=4036),
    "only the samples' length stale": wav(chunk(b"data", DATA, 4000)),
    "from a pipe": wav(chunk(b"data", DATA, 2**32 - 1), size=2**32 - 1),
    "KiwiSDR": wav(*KIWI),
    "KiwiSDR, never closed": wav(*KIWI, size=92),
    "odd chunks around": wav(
        chunk(b"auxi", b"odd\0", 3), chunk(b"data", DATA), chunk(b"cue ", b"x")
    ),
    "a tag appended": wav(chunk(b"data", DATA)) + chunk(b"LIST", b"INFO"),
}


@pytest.mark.parametrize("how", WAVS)
def test_a_wav_gives_all_its_samples_and_no_others(how):
    recording, values = read("s.wav", WAVS[how])
    assert np.array_equal(values * 2**15, ROWS)
    assert (recording.sample_rate, recording.problems) == (12_000, [])


@pytest.mark.parametrize(("size", "pad"), [(None, b"\0"), (None, b""), (3, b"")])
def test_a_wav_of_an_odd_length(size, pad):
    samples = chunk(b"data", DATA[:999], size) + pad
    _, values = read("s.wav", wav(samples, layout=(1, 1, 8000, 8000, 1, 8)))
    assert (values * 128 + 128).astype(np.uint8).tobytes() == DATA[:999]


@pytest.mark.parametrize(
    ("name", "subtype", "options"),
    [
        ("s.wav", "PCM_U8", {}),
        ("s.wav", "PCM_24", {"format": "WAVEX"}),
        ("s.wav", "FLOAT", {"format": "RF64"}),
        ("s.wav", "ULAW", {}),
        ("s.wav", "PCM_16", {"endian": "BIG"}),
        ("s.wav", "IMA_ADPCM", {}),
        ("s.w64", "PCM_16", {}),
        ("s.flac", "PCM_16", {}),
        ("s.ogg", "VORBIS", {}),
        ("s.opus", "OPUS", {"format": "OGG"}),
        ("s.mp3", "MPEG_LAYER_III", {}),
    ],
)
def test_sound_files_give_what_libsndfile_does_and_a_cut_keeps_their_start(name, subtype, options):
    with soundfile.SoundFile(name, "w", 16_000, 2, subtype, **options) as sound:
        if name == "s.wav":
            sound.title = "a recorder's own chunk"
        sound.write(ROWS)
    whole, _ = soundfile.read(name, dtype="float32")
    recording, values = read(name)
    assert np.allclose(values, whole, atol=1e-6)
    assert (recording.sample_rate, recording.problems) == (16_000, [])

    content = Path(name).read_bytes()
    recording, values = read(name, content[: len(content) * 3 // 4])
    assert len(values) > len(whole) / 2
    assert np.allclose(values[:-600], whole[: len(values) - 600], atol=1e-6)
    assert "cut short" in recording.problems[0]


@pytest.mark.parametrize(
    "columns", [("signal", "noise"), ("noise", "signal"), ("noisy", "noise", "signal")]
)
def test_the_best_channel_of_audio_is_taken(gdmux, columns):
    gdmux("modulate -o s.wav --sample-rate 8000", AUDIO, input=FRAMES)
    signal, _ = soundfile.read("s.wav")
    noise = np.random.default_rng(0).normal(0, 0.15, (2, len(signal)))
    # The noise is weak enough to lock in, and too strong for the frames.
    parts = {"signal": signal, "noise": noise[0], "noisy": signal + noise[1]}
    soundfile.write("t.wav", np.column_stack([parts[name] for name in columns]), 8000, "FLOAT")
    assert comes_back(gdmux, "t.wav", AUDIO)


def test_two_channels_around_a_carrier_may_still_be_i_and_q(gdmux):
    for name, carrier in ("wanted.cf32", 1800), ("image.cf32", -1800):
        flags = f"--sample-rate 8000 --symbol-rate 2000 --carrier {carrier}"
        gdmux("modulate -o", name, flags, input=FRAMES)
    rows = np.fromfile("wanted.cf32", "<f4") + np.roll(np.fromfile("image.cf32", "<f4"), 998)
    soundfile.write("s.wav", rows.reshape(-1, 2), 8000, "FLOAT")
    assert comes_back(gdmux, "s.wav", AUDIO)


def test_stereo_audio_is_one_signal_and_needs_no_option(gdmux):
    gdmux("modulate -o s.wav --sample-rate 8000", AUDIO, input=FRAMES)
    soundfile.write("t.wav", np.outer(soundfile.read("s.wav")[0], [1, 1]), 8000)
    assert comes_back(gdmux, "t.wav")


def test_values_that_are_no_numbers():
    values = ROWS.astype("<f4")
    values[100] = np.nan, np.inf
    recording, given = read("s.cf32", values.tobytes())
    assert np.array_equal(given, ROWS * (np.arange(len(ROWS)) != 100)[:, None])
    assert "no numbers" in recording.problems[0]


def pair(content=DATA, captures=(), **fields):
    Path("s.sigmf-data").write_bytes(content)
    about = {"core:datatype": "ci16_le"} | {k.replace("__", ":"): v for k, v in fields.items()}
    Path("s.sigmf-meta").write_text(json.dumps({"global": about, "captures": captures}))
    return "s.sigmf-meta"


def test_sigmf_of_another_type_and_with_headers():
    content = ROWS.astype(">i2").tobytes()
    captures = [{"core:sample_start": at, "core:header_bytes": 5} for at in (0, 100)]
    name = pair(
        b"first" + content[:400] + b"other" + content[400:] + b"end",
        captures,
        core__datatype="ci16_be",
        core__num_channels=1.0,
        core__trailing_bytes=3,
        core__extensions=[{"name": "antenna", "version": "1.0.0", "optional": True}],
    )
    recording, values = read(name)
    assert (np.array_equal(values, ROWS), recording.problems) == (True, [])


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"core__extensions": [{"name": "x", "optional": False}]}, "without .* extension 'x'"),
        ({"gdmux__waveform": 1, "gdmux__carrier": 10**400}, r"'1000*\.\.\.' for gdmux:carrier"),
        ({"gdmux__waveform": 1, "gdmux__sps": -(10**400)}, "for gdmux:sps"),
        ({"gdmux__waveform": 1, "gdmux__rolloff": "wide"}, "for gdmux:rolloff"),
        ({"gdmux__waveform": 1, "gdmux__format": "FULL"}, "not 'FULL' .* are s.sigmf-meta's"),
        ({"gdmux__waveform": 3}, "upgrade"),
        ({"core__sample_rate": 10**400}, "for core:sample_rate"),
        ({"core__num_channels": 10**9}, "at most 8"),
        ({"core__datatype": "ci12"}, "none of SigMF's"),
    ],
)
def test_metadata_that_cannot_be_followed(gdmux, fields, message):
    assert re.search(message, gdmux("demodulate", pair(**fields), status=2).stderr)


def test_our_extension_is_as_its_definition_says(gdmux):
    gdmux("modulate -o s.sigmf-meta --guard 2 --sample-rate 8e3 --carrier 9", input="0 " * 13)
    fields = json.loads(Path("s.sigmf-meta").read_text())["global"]
    (extension,) = fields["core:extensions"]
    page = (Path(__file__).parents[2] / "docs/{name}.sigmf-ext.md".format(**extension)).read_text()
    assert f"v{extension['version']}" in page.splitlines()[0]
    defined = dict(re.findall(r"^\| `(\w+)` \| \w+ \| (\w+) \|", page, re.M))
    written = {key[6:]: value for key, value in fields.items() if key.startswith("gdmux:")}
    types = {"uint": int, "double": int | float, "string": str}
    assert written.keys() == defined.keys()
    assert all(isinstance(value, types[defined[key]]) for key, value in written.items())


@pytest.mark.parametrize("name", ["s.sigmf", "s.sigmf.gz", "s.sigmf.xz", "s.sigmf.zip"])
def test_the_sigmf_packages_archives_and_what_a_cut_leaves_of_them(name):
    recording = sigmf.fromarray(ROWS[:30_000].astype(np.float32).view(np.complex64)[:, 0] / 2**15)
    recording.sample_rate = 12_000
    recording.tofile(name)
    recording, values = read(name)
    assert np.array_equal(values * 2**15, ROWS[:30_000])
    assert (recording.sample_rate, recording.problems) == (12_000, [])

    content = Path(name).read_bytes()
    recording, values = read(name, content[: len(content) * 3 // 4])
    assert len(values) > 20_000
    assert np.array_equal(values * 2**15, ROWS[: len(values)])
    assert "its metadata is lost" in recording.problems[0]


@pytest.mark.parametrize(
    ("name", "how", "subtype"),
    [
        ("s.sigmf-meta", {}, "PCM_16"),
        ("s.sigmf-meta", {"create_ncd": True}, "PCM_16"),
        ("s.sigmf", {"create_archive": True}, "PCM_U8"),
    ],
)
def test_the_sigmf_packages_wav_converter(gdmux, name, how, subtype):
    gdmux("modulate -o s.cf32", input=FRAMES)
    soundfile.write("s.wav", np.fromfile("s.cf32", "<f4").reshape(-1, 2), 8000, subtype)
    wav_to_sigmf("s.wav", "s", **how).tofile("t.sigmf.zip")
    assert comes_back(gdmux, name)
    if name != "s.sigmf":
        assert comes_back(gdmux, "t.sigmf.zip")


@pytest.mark.parametrize(
    ("name", "cut", "status", "cause"),
    [
        ("s.cf32", 3, 0, "ends 5 bytes into a sample"),
        ("s.cf32", 8000, 0, "ends while frames are still coming"),
        ("s.wav", 4000, 0, r"holds \d+ of the \d+ bytes"),
        ("s.sigmf-data", 80, 0, "SHA-512"),
        ("s.sigmf-meta", 80, 2, "damaged"),
    ],
)
def test_a_truncated_recording_says_so(gdmux, name, cut, status, cause):
    gdmux("modulate -o", name, input=FRAMES)
    Path(name).write_bytes(Path(name).read_bytes()[:-cut])
    assert re.search(cause, gdmux("demodulate -o out.txt", name, status=status).stderr)


def test_our_archive_keeps_its_options_when_it_is_cut(gdmux):
    gdmux("modulate -o s.sigmf --modulation qpsk", input=FRAMES * 4)
    result = gdmux("demodulate - --from sigmf", input=Path("s.sigmf").read_bytes()[:-30_000])
    assert result.stdout.startswith(FRAMES)
    assert "cut short" in result.stderr


def tarred(*names):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
        for name in names:
            archive.addfile(tarfile.TarInfo(name))
    return file.getvalue()


UNREADABLE = {
    "a WAV with no format": chunk(b"RIFF", b"WAVE" + chunk(b"data", DATA)),
    "a WAV with no channels": wav(chunk(b"data", DATA), layout=(1, 0, 0, 0, 4, 16)),
    "a damaged FLAC": b"fLaC\0\0\0" + DATA,
    "an archive of other things": tarred("a.txt"),
    "that with gzip": gzip.compress(tarred("a.txt")),
    "two recordings": tarred("a.sigmf-data", "b.sigmf-data"),
    "MPEG-4": b"\0\0\0\x20ftypM4A " + DATA,
}


@pytest.mark.parametrize("what", UNREADABLE)
def test_no_advice_on_the_kind_leads_in_a_circle(what):
    (path := Path("it")).write_bytes(UNREADABLE[what])
    advised = {}
    for kind in KINDS:
        with pytest.raises(InputError) as error:
            read_signal(path, kind, Event())
        advised[kind] = re.findall(r"--from ?(\w*)", str(error.value))
    assert all(advised[then] == [] for kinds in advised.values() for then in kinds)


def test_the_advice_for_m4a_is_a_command(gdmux):
    (path := Path("my memo.m4a")).write_bytes(DATA)
    command = gdmux("demodulate", path, status=2).stderr.split("convert it: ")[1]
    assert shlex.split(command) == ["ffmpeg", "-i", "my memo.m4a", "my memo.wav"]
