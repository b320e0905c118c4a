"""`receive` on waveform 1, which released versions sent."""

import json
import os
import re
from pathlib import Path

import numpy as np
import pytest

from airwaves import added, noise, noisy, turned
from first_packets import DESCRIPTION, about, signal_of, spelled
from gdmux import Scheme
from gdmux_sdr import send
from gdmux_sdr.transfer.packets import PacketInbox

FILES = {"a.bin": np.random.default_rng(0).bytes(2000), "é ü.txt": b"hello", "empty": b""}
SHORT = {"good": FILES["a.bin"][:20]}
GUARD = "--guard 4"


def contents(folder="out"):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.fixture(scope="module")
def signal():
    return signal_of(FILES)


def received(gdmux, samples, status, flags=""):
    samples.astype(np.complex64).tofile("t.cf32")
    return json.loads(gdmux("receive t.cf32 -o out --json", GUARD, flags, status=status).stdout)


@pytest.mark.parametrize(
    ("sps", "offset", "flags"),
    [(4, 0.12, "--sps 4"), (4, 0.26, "--sps 4"), (4.04, 0, "--sps 4"), (11.3, -3, "")],
)
def test_it_is_found_off_its_place_beside_dc_and_a_stronger_neighbour(gdmux, sps, offset, flags):
    wanted = signal_of(SHORT, sps=sps)
    tone = turned(np.full(len(wanted), 15), (offset - 1) / sps)
    samples = added(noisy(turned(wanted, offset / sps), 25, sps), tone) + 0.5
    report = received(gdmux, samples, 0, flags)
    assert (contents(), report["waveform"], report["warnings"]) == (SHORT, 1, [])


def test_both_waveforms_in_one_recording(gdmux):
    Path("new").write_text("x")
    report = received(gdmux, np.concatenate([signal_of(SHORT), send("new").signal] * 2), 0)
    assert (contents(), report["warnings"]) == ({**SHORT, "new": b"x"}, [])


def test_a_damaged_file_is_kept_under_another_name_and_a_repeat_mends_it(gdmux, signal):
    first, second = signal.copy(), signal.copy()
    first[120_000:121_000] = second[200_000:201_000] = 0
    (damaged, *others) = received(gdmux, first, 1)["files"]
    assert (damaged["intact"], damaged["saved_as"], damaged["bytes"]) == (
        False,
        "a.bin.partial",
        2000,
    )
    assert all(file["intact"] for file in others)
    kept = bytearray(FILES["a.bin"])
    for start, stop in damaged["missing"]:
        kept[start:stop] = bytes(stop - start)
    assert 0 < 2000 - damaged["received_bytes"] == sum(b - a for a, b in damaged["missing"]) <= 512
    assert contents() == {"a.bin.partial": kept, "é ü.txt": b"hello", "empty": b""}
    received(gdmux, np.concatenate([first, second]), 0)
    assert contents()["a.bin"] == FILES["a.bin"]


def test_a_late_start_names_the_files_that_were_missed(gdmux, signal):
    files = received(gdmux, signal[100_000:], 1)["files"]
    assert [(file["name"], file["intact"]) for file in files] == [
        ("a.bin", False),
        *[(None, False)] * 2,
    ]
    assert list(contents()) == ["a.bin.partial"]


@pytest.mark.parametrize(
    ("guard", "change", "failure"),
    [
        (
            4,
            lambda z: z + noise(len(z), 0.2),
            r"sample \d+ to \d+: 3\d\d frames, \d+ flagged\): the noise is too strong",
        ),
        (4, lambda z: z[:18_000], r"1 transmission gave no part .*: 0 frames"),
        (0, lambda z: z, "markers came, but no lock"),
    ],
    ids=["too weak", "only its lead-in", "another scheme"],
)
@pytest.mark.parametrize("is_first", [False, True])
def test_a_transmission_that_gives_no_file_is_a_failure(gdmux, guard, change, failure, is_first):
    good, lost = signal_of(SHORT), signal_of({"lost": SHORT["good"]}, guard)
    pause = np.zeros(6000)
    parts = [good, pause, change(lost), pause][:: -1 if is_first else 1]
    report = received(gdmux, np.concatenate(parts).astype(np.complex64), 1)
    assert re.search(failure, report["failure"])
    assert contents() == {"good": FILES["a.bin"][:20]}


def test_so_is_one_whose_markers_are_nearly_where_they_are_due(gdmux):
    both = np.concatenate([signal_of(SHORT), signal_of({"lost": b"x"}, interval=63)])
    assert "markers came, but no lock" in received(gdmux, both, 1)["failure"]


def test_the_scraps_at_the_ends_of_a_repeating_signal_are_only_warnings(gdmux, signal):
    report = received(gdmux, np.concatenate([signal[-12_000:], signal, signal[:22_000]]), 0)
    assert contents() == FILES
    assert ["cut short" in report["warnings"][0], "first frames" in report["warnings"][1]] == [1, 1]


def test_a_dropout_in_the_lead_in_is_no_lost_transmission(gdmux):
    samples = signal_of({"f": b"x"}, interval=16)
    samples[5740:7500] = 0
    samples.tofile("s.cf32")
    # The superframe that lost its word passes for frames.
    assert "among the frames" in gdmux("receive s.cf32 -o out --interval 16", GUARD).stderr


def test_frames_that_are_no_files(gdmux):
    gdmux("modulate -o s.cf32", input="0" * 15)
    assert "for `demodulate`" in gdmux("receive s.cf32 -o out", status=1).stderr
    assert not Path("out").exists()


def through_an_inbox(folder, *sent):
    inbox = PacketInbox(folder, Scheme(3))
    values = np.concatenate([spelled(*packet) for packet in sent]).astype(np.uint8)
    for piece in np.array_split(values, 7):
        inbox.add(np.pad(piece[:, None], ((0, 0), (0, 2))))
    inbox.end_transmission()
    return inbox.close()


def described(name):
    return DESCRIPTION, about(name, b"data")


@pytest.mark.parametrize(
    "name",
    [b"../x", b"..", b".", b"", b"a/b", b"..\\x", b"\x1b[2J\0\n", b"\xff\xfe", b"n" * 255, None],
)
def test_a_name_from_the_air_stays_in_the_folder(tmp_path, name):
    name = os.fsencode(tmp_path / "x") if name is None else name
    for _ in range(2):
        (arrival,) = through_an_inbox(tmp_path / "out", described(name), (0, b"data"))
        assert arrival.intact
        assert arrival.saved_as.isprintable()
    assert os.listdir(tmp_path) == ["out"]
    assert list(contents(tmp_path / "out").values()) == [b"data"] * 2


@pytest.mark.parametrize(
    ("sent", "saved"),
    [
        ([described(b"f"), (0, b"date")], ["f.partial"]),
        ([(0, b"data")], ["user0.partial"]),
        ([described(b"f"), (2**31, b"data"), (1, b"data")], []),
    ],
)
def test_only_a_file_that_matches_its_checksum_gets_its_name(tmp_path, sent, saved):
    (arrival,) = through_an_inbox(tmp_path, *sent)
    assert (arrival.intact, os.listdir(tmp_path)) == (False, saved)
