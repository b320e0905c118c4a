"""`send` and `receive`."""

import json
import os
import re
from pathlib import Path

import numpy as np
import pytest
import soundfile

from airwaves import LOSSES, noise, noisy
from gdmux import InputError
from gdmux_sdr import receive, send
from gdmux_sdr.transfer import bundle

FILES = {"a.bin": np.random.default_rng(0).bytes(9000), "é ü.txt": b"hello", "empty": b""}
SUPERFRAME, LEAD_IN = 4 * 1022, 5
"""With the default options: the samples of a superframe, and the superframes before the packets."""


def contents(folder="out"):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.fixture
def signal(gdmux):
    for name, content in FILES.items():
        Path(name).write_bytes(content)
    gdmux("send -o s.cf32", *map(Path, FILES))
    return np.fromfile("s.cf32", np.complex64)


def received(gdmux, samples, status):
    samples.astype(np.complex64).tofile("t.cf32")
    return json.loads(gdmux("receive t.cf32 -o out --json", status=status).stdout)


def without(signal, first, last):
    """Those packets."""
    signal = signal.copy()
    signal[(LEAD_IN + first) * SUPERFRAME + 500 : (LEAD_IN + last) * SUPERFRAME] = 0
    return signal


def test_files_arrive_under_their_names_and_nothing_is_overwritten(gdmux, signal):
    assert "intact" in gdmux("receive s.cf32 -o out").stdout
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
        "--users 15",
        "--users 7 --guard 3 --modulation psk8 --repair 0",
        "--users 3 --format packed --modulation bpsk --rolloff 0.2 --interval 2",
        "--guard 6 --poly 25 --modulation qpsk --rolloff 1 --iq-bits 8 --interval 200",
        pytest.param("--users 255 --guard 32 --interval 2", marks=pytest.mark.slow),
    ],
)
def test_the_header_gives_the_options_and_wins_over_the_flags(gdmux, flags):
    Path("f").write_bytes(FILES["a.bin"][:300])
    gdmux("send f -o s.ci8", flags)
    gdmux("receive s.ci8 -o out --guard 2 --modulation psk8 --patterns 20")
    assert contents() == {"f": FILES["a.bin"][:300]}


def test_more_files_than_users_and_a_pipe(gdmux):
    files = {f"{size}.bin": FILES["a.bin"][:size] for size in [*range(30), 341, 342, 343, 1500]}
    for name, content in files.items():
        Path(name).write_bytes(content)
    gdmux("send -o s.cf32 -", *files, input=b"\0piped")
    gdmux("receive s.cf32 -o out")
    assert contents() == {**files, "stdin": b"\0piped"}


def test_send_tells_the_time_on_the_air_and_the_net_rate(gdmux):
    Path("f").write_bytes(FILES["a.bin"][:2000])
    told = gdmux("send f -o s.wav --preset voice").stderr
    audio, rate = soundfile.read("s.wav")
    seconds = len(audio) / rate
    assert f"{seconds:.0f} s on the air" in told
    assert f"2,000 bytes: {16_000 / seconds:,.0f} bit/s" in told
    power, hertz = np.abs(np.fft.rfft(audio)) ** 2, np.fft.rfftfreq(len(audio), 1 / rate)
    assert power[(hertz > 300) & (hertz < 3400)].sum() > 0.9999 * power.sum()
    assert "2,000 Bd at 1,800 Hz" in gdmux("receive s.wav -o out").stdout


@pytest.mark.parametrize("loss", LOSSES)
@pytest.mark.parametrize("size", [1, pytest.param(30_000, marks=pytest.mark.slow)])
def test_one_loss_is_repaired(gdmux, loss, size):
    Path("f").write_bytes(content := np.random.default_rng(0).bytes(size))
    samples = noisy(send("f").signal, 30)
    count = max(len(samples) // 20, 4 * 500)
    result = receive(LOSSES[loss](samples, LEAD_IN * SUPERFRAME - 99, count), "out")
    assert (result.failure, contents()) == (None, {"f": content})
    assert result.repaired or loss in ("a late start", "an early end") or "step" in loss


@pytest.mark.slow
def test_the_longest_loss_and_a_start_that_is_as_late(gdmux):
    Path("f").write_bytes(content := np.random.default_rng(0).bytes(400_000))
    samples = noisy(send("f").signal, 30)
    for loss in "a click", "a late start":
        result = receive(LOSSES[loss](samples, 1_000_001, 4 * 50_000), loss)
        assert (result.repaired > 40, contents(loss)) == (True, {"f": content})


def test_whole_superframes_that_vanish_within_a_lock(gdmux, signal):
    report = received(gdmux, np.delete(signal, np.s_[10 * SUPERFRAME : 14 * SUPERFRAME]), 0)
    assert (report["locks"], report["missed"], report["repaired"] >= 4) == (1, 4 * 64, True)


def test_noise_that_spoils_most_packets(gdmux, signal):
    assert received(gdmux, noisy(signal, 13), 0)["repaired"] > 5
    assert not receive(noisy(signal, 13), "hard", soft=False)


def test_a_damaged_file_is_kept_under_another_name_and_a_repeat_mends_it(gdmux, signal):
    first, second = without(signal, 3, 15), without(signal, 11, 23)
    report = received(gdmux, first, 1)
    damaged, *others = report["files"]
    assert re.match(
        r"1 of 3 files did not arrive intact: only 2\d of 36 packets", report["failure"]
    )
    assert (damaged["intact"], damaged["saved_as"]) == (False, "a.bin.partial")
    assert all(file["intact"] for file in others)
    ((start, stop),), kept = damaged["missing"], bytearray(FILES["a.bin"])
    kept[start:stop] = bytes(stop - start)
    assert 12 * 342 <= 9000 - damaged["received_bytes"] == stop - start <= 15 * 342
    assert contents() == {"a.bin.partial": kept, "é ü.txt": b"hello", "empty": b""}
    # Neither has packets 11 to 15, so only the parity of both can give them.
    received(gdmux, np.concatenate([first, second]), 0)
    assert contents()["a.bin"] == FILES["a.bin"]


def test_a_late_start_still_has_the_names_and_a_middle_has_its_bytes(gdmux, signal):
    files = received(gdmux, signal[20 * SUPERFRAME :], 1)["files"]
    assert [file["saved_as"] for file in files] == ["a.bin.partial", "é ü.txt", "empty"]
    (file,) = received(gdmux, without(signal, 0, 9)[: 25 * SUPERFRAME], 1)["files"]
    assert (file["name"], file["saved_as"][:7]) == (None, "bundle-")
    assert FILES["a.bin"][4500:6000] in contents()[file["saved_as"]]


@pytest.mark.parametrize(
    ("change", "failure"),
    [
        (
            lambda z: noisy(z, 7),
            r"sample \d+ to \d+\): the noise is too strong: Es/N0 is about [678]",
        ),
        (lambda z: z[:18_000], r"1 transmission gave no part .*: only 0 of 7 packets"),
    ],
    ids=["too weak", "only its lead-in"],
)
def test_a_transmission_that_gives_no_file_is_a_failure(gdmux, change, failure):
    for name in "good", "lost":
        Path(name).write_text("x")
    good, lost, pause = send("good").signal, change(send("lost").signal), noise(6000, 1e-3)
    report = received(gdmux, np.concatenate([good, pause, lost, pause, good]), 1)
    assert re.search(failure, report["failure"])
    assert contents() == {"good": b"x"}


def test_the_scraps_at_the_ends_of_a_recording_are_only_warnings(gdmux, signal):
    other = send("empty").signal
    report = received(gdmux, np.concatenate([signal[-15_000:], signal, other[:15_000]]), 0)
    assert contents() == FILES
    assert ["a scrap of a transmission" in warning for warning in report["warnings"]][-1:] == [True]


def test_demodulate_points_to_receive(gdmux, signal):
    assert "only `receive`" in gdmux("demodulate s.cf32 --guard 4 -o frames.npy").stderr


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
    gdmux("receive s.cf32 -o warm")
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    room = 1024
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, usual[1]))
    try:
        result = gdmux("receive s.cf32 -o out --json", status=2)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    report = json.loads(result.stdout)
    ((start, stop),) = report["files"][0]["missing"]
    assert (report["failure"], start > room - 342, stop) == ("out: File too large", True, 9000)
    assert contents() == {"a.bin.partial": FILES["a.bin"][:room], "empty": b""}


def test_a_file_that_changes_is_not_sent(tmp_path):
    (file := tmp_path / "f").write_text("one")
    chunks = bundle.Bundle([file]).chunks()
    file.write_text("two")
    with pytest.raises(InputError, match="changed while"):
        list(chunks)


def test_a_pipe_has_the_limit_of_a_file(gdmux, monkeypatch):
    monkeypatch.setattr(bundle, "MAX_BYTES", 9)
    assert "longer than the limit" in gdmux("send - -o s.cf32", input="x" * 10, status=2).stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("f --repair 76 -o s.cf32", "from 0 to 75"),
        ("f --repair nan -o s.cf32", "from 0 to 75"),
        ("f --preset voice -o s.cf32", "write a .wav"),
        ("f --preset cable --sample-rate 8000 -o s.wav", "from 2 to 4096"),
        ("f --interval 4097 -o s.cf32", "from 2 to 4096"),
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
