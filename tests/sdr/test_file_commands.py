"""`send` and `receive`."""

import json
import os
import re
from hashlib import sha256
from pathlib import Path

import numpy as np
import pytest

from gdmux import InputError, Scheme
from gdmux_sdr.transfer import packets
from gdmux_sdr.transfer.inbox import Inbox
from gdmux_sdr.transfer.packets import DESCRIPTION_OFFSET, Description, FilePacket

FILES = {"a.bin": np.random.default_rng(0).bytes(2000), "é ü.txt": b"hello", "empty": b""}
GUARD = "--guard 4"


def contents(folder="out"):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.fixture
def signal(gdmux):
    for name, content in FILES.items():
        Path(name).write_bytes(content)
    gdmux("send -o s.cf32", GUARD, *map(Path, FILES))
    return np.fromfile("s.cf32", np.complex64)


def received(gdmux, samples, status):
    samples.tofile("t.cf32")
    return json.loads(gdmux("receive t.cf32 -o out --json", GUARD, status=status).stdout)


def test_files_arrive_under_their_names_and_nothing_is_overwritten(gdmux, signal):
    assert "intact" in gdmux("receive s.cf32 -o out", GUARD).stdout
    assert contents() == FILES
    Path("out/a.bin").write_text("mine")
    Path("out/empty").unlink()
    Path("out/empty").symlink_to("../elsewhere")
    saved = [file["saved_as"] for file in received(gdmux, signal, 0)["files"]]
    assert saved == ["a.1.bin", "é ü.1.txt", "empty.1"]
    assert Path("out/a.bin").read_text() == "mine"
    assert not Path("elsewhere").exists()


@pytest.mark.parametrize(
    "flags",
    [
        "",
        "--users 7 --guard 3 --modulation psk8",
        pytest.param("--users 255 --guard 32 --interval 2", marks=pytest.mark.slow),
    ],
)
def test_other_schemes(gdmux, flags):
    Path("f").write_bytes(FILES["a.bin"][:300])
    gdmux("send f -o s.ci8", flags)
    gdmux("receive s.ci8 -o out", flags)
    assert contents() == {"f": FILES["a.bin"][:300]}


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


def noise(count, sigma):
    return np.random.default_rng(0).normal(0, sigma, (count, 2)) @ [1, 1j]


@pytest.mark.parametrize(
    ("flags", "change", "failure"),
    [
        (
            GUARD,
            lambda z: z + noise(len(z), 0.2),
            r"sample \d+ to \d+: 3\d\d frames, 1\d\d flagged",
        ),
        (GUARD, lambda z: z[:18_000], r"1 transmission gave no part .*: 0 frames"),
        ("", lambda z: z, "markers came, but no lock"),
    ],
    ids=["too weak", "only its lead-in", "another scheme"],
)
@pytest.mark.parametrize("is_first", [False, True])
def test_a_transmission_that_gives_no_file_is_a_failure(gdmux, flags, change, failure, is_first):
    for name, options in ("good", GUARD), ("lost", flags):
        Path(name).write_bytes(FILES["a.bin"][:20])
        gdmux("send", name, f"-o {name}.cf32", options)
    good, lost = (np.fromfile(f"{name}.cf32", np.complex64) for name in ("good", "lost"))
    pause = np.zeros(6000)
    parts = [good, pause, change(lost), pause][:: -1 if is_first else 1]
    report = received(gdmux, np.concatenate(parts).astype(np.complex64), 1)
    assert re.search(failure, report["failure"])
    assert contents() == {"good": FILES["a.bin"][:20]}


def test_the_scraps_at_the_ends_of_a_repeating_signal_are_only_warnings(gdmux, signal):
    report = received(gdmux, np.concatenate([signal[-12_000:], signal, signal[:22_000]]), 0)
    assert contents() == FILES
    assert ["cut short" in report["warnings"][0], "first frames" in report["warnings"][1]] == [1, 1]


def test_a_dropout_in_the_lead_in_is_no_lost_transmission(gdmux):
    Path("f").write_text("x")
    gdmux("send f -o s.cf32 --interval 16", GUARD)
    samples = np.fromfile("s.cf32", np.complex64)
    samples[5740:7500] = 0
    samples.tofile("s.cf32")
    # The superframe that lost its word passes for frames.
    assert "among the frames" in gdmux("receive s.cf32 -o out --interval 16", GUARD).stderr


def test_a_plot_overwrites_nothing_in_the_folder(gdmux):
    Path("p.svg").write_text("sent")
    gdmux("send p.svg -o s.cf32")
    Path("out").mkdir()
    Path("out/p.1.svg").write_text("mine")
    assert "the plot is out/p.2.svg" in gdmux("receive s.cf32 -o out --plot out/p.svg").stderr
    saved = contents()
    assert b"<svg" in saved.pop("p.2.svg")
    assert saved == {"p.svg": b"sent", "p.1.svg": b"mine"}


def test_a_full_disk_leaves_what_had_come_under_its_name(gdmux, signal):
    resource = pytest.importorskip("resource")
    gdmux("receive s.cf32 -o warm", GUARD)
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1024, usual[1]))
    try:
        result = gdmux("receive s.cf32 -o out --json", GUARD, status=2)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    report = json.loads(result.stdout)
    assert (report["failure"], report["files"][0]["missing"]) == (
        "out: File too large",
        [[1024, 2000]],
    )
    assert contents() == {"a.bin.partial": FILES["a.bin"][:1024], "é ü.txt": b"hello", "empty": b""}


def test_frames_that_are_no_files(gdmux):
    gdmux("modulate -o s.cf32", input="0" * 15)
    assert "for `demodulate`" in gdmux("receive s.cf32 -o out", status=1).stderr
    assert not Path("out").exists()


def through_an_inbox(folder, *sent):
    inbox = Inbox(folder, Scheme(3))
    values = np.frombuffer(b"".join(packets.spelled(packet, 1) for packet in sent), np.uint8)
    for piece in np.array_split(values, 7):
        inbox.add(np.pad(piece[:, None], ((0, 0), (0, 2))))
    inbox.end_transmission()
    return inbox.close()


def about(name, content):
    description = Description(1, len(content), sha256(content).digest(), name)
    return FilePacket(1, DESCRIPTION_OFFSET, description.packed())


@pytest.mark.parametrize(
    "name",
    [b"../x", b"..", b".", b"", b"a/b", b"..\\x", b"\x1b[2J\0\n", b"\xff\xfe", b"n" * 255, None],
)
def test_a_name_from_the_air_stays_in_the_folder(tmp_path, name):
    name = os.fsencode(tmp_path / "x") if name is None else name
    for _ in range(2):
        (arrival,) = through_an_inbox(
            tmp_path / "out", about(name, b"data"), FilePacket(1, 0, b"data")
        )
        assert arrival.intact
        assert arrival.saved_as.isprintable()
    assert os.listdir(tmp_path) == ["out"]
    assert list(contents(tmp_path / "out").values()) == [b"data"] * 2


@pytest.mark.parametrize(
    ("sent", "saved"),
    [
        ([about(b"f", b"data"), FilePacket(1, 0, b"date")], ["f.partial"]),
        ([FilePacket(1, 0, b"data")], ["user0.partial"]),
        ([about(b"f", b"data"), FilePacket(1, 2**31, b"data"), FilePacket(1, 1, b"data")], []),
    ],
)
def test_only_a_file_that_matches_its_checksum_gets_its_name(tmp_path, sent, saved):
    (arrival,) = through_an_inbox(tmp_path, *sent)
    assert (arrival.intact, os.listdir(tmp_path)) == (False, saved)


def test_a_file_that_changes_is_not_sent(tmp_path):
    (file := tmp_path / "f").write_text("one")
    frames = packets.frames_of([file], Scheme())
    file.write_text("two")
    with pytest.raises(InputError, match="changed while"):
        list(frames)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("f f f f --users 3 -o s.cf32", "too many"),
        ("f sub/f -o s.cf32", "both arrive"),
        ("sub -o s.cf32", "not a file"),
        ("big -o s.cf32", "limit of 64 MiB"),
        ("f -o f --to cf32", "overwritten"),
    ],
)
def test_what_cannot_be_sent(gdmux, arguments, message):
    Path("sub").mkdir()
    for name in "f", "sub/f", "big":
        Path(name).write_text("x")
    os.truncate("big", 2**26 + 1)
    assert message in gdmux("send", arguments, status=2).stderr
    assert sorted(os.listdir()) == ["big", "f", "sub"]
