"""`Golden` and `Scoreboard`, as a user's own bench meets them."""

import os
import shutil
import sys
from contextlib import suppress

import numpy as np
import pytest
from cocotbext.axi import AxiStreamFrame

from gdmux import GdmuxError, InputError, Scheme
from gdmux_sim import Golden, Scoreboard
from support import ROOT, needs_icarus, shell


@pytest.mark.slow
@needs_icarus
@pytest.mark.parametrize(
    ("old", "new", "status", "text"),
    [
        ("", "", 0, "all 100 words match"),
        ("4'd10", "4'd11", 1, "diagnosis: user 3's carrier in V1 is α⁷, and should be α⁹"),
        ("if (s_axis_tready) begin", "begin", 1, "GdmuxError: mismatch in word"),
    ],
    ids=["right", "a wrong carrier", "ignores stalls"],
)
def test_the_example(tmp_path, old, new, status, text):
    shutil.copytree(ROOT / "examples/own_bench", tmp_path, dirs_exist_ok=True)
    source = tmp_path / "my_mux.v"
    source.write_text(source.read_text().replace(old, new))
    environment = {k: v for k, v in os.environ.items() if not k.startswith("PYTEST")}
    result = shell(sys.executable, "bench.py", cwd=tmp_path, env=environment)
    assert text in result.stdout, result.stdout + result.stderr
    assert result.returncode == status


@pytest.mark.parametrize("arch", ["parallel", "serial"])
def test_frames_to_words_and_back(arch):
    golden = Golden("mux", arch=arch, format="packed")
    users = golden.random_frames(9)
    line = Scheme(format="packed").encode(users)
    assert np.array_equal(golden.answer(users), line)
    assert np.array_equal(golden.from_words(golden.to_words(line, "o")), line)
    assert np.array_equal(golden.from_words(golden.to_words(users), "i"), users)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda golden: golden.to_words([0, 1, 2, 0, 1]), "from 0 to 1, not 2"),
        (lambda golden: golden.to_words([0, 1]), "a frame has 5"),
        (lambda golden: golden.to_words([0, 1], "out"), "one of i, o"),
        (lambda golden: golden.from_words([16, 0]), "not a word of 4 bits"),
        (lambda golden: golden.from_words([1, 2, 3]), "not whole frames"),
        (lambda golden: golden.answer([0] * 5, erased=[1] * 5), "takes no erasures"),
        (lambda golden: Golden("mux", user=5), "unknown option 'user'"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call(Golden("mux", users=5, arch="serial"))


def board_after(frames, core="demux", flags=True, **options):
    board = Scoreboard(Golden(core, users=5, **options), flags=flags)
    board.send(frames)
    return board


def test_it_compares_the_error_flag_unless_told_not_to():
    (users,), _ = Scheme(5).decode([[2, 11]])
    data = np.packbits(users, bitorder="little").tobytes()
    board_after([2, 11]).check(AxiStreamFrame(data, tuser=1))
    board_after([2, 11], flags=False).check(AxiStreamFrame(data))
    with pytest.raises(GdmuxError, match="tuser: expected 0x1, seen 0x0"):
        board_after([2, 11]).check(AxiStreamFrame(data, tuser=[0]))
    with pytest.raises(InputError, match="has a tuser"):
        board_after([2, 11]).check(AxiStreamFrame(data))


@pytest.mark.parametrize(
    ("frames", "message"),
    [
        ([], "only 0 of 2 words"),
        ([[1], [11]], "tlast: expected 0x0, seen 0x1"),
        ([[1, 11], [1, 11]], "word 2 .* is extra"),
        ([[1, 12]], "word 1: tdata: expected 0xb, seen 0xc"),
    ],
)
def test_a_failure_stands_even_if_it_was_caught(frames, message):
    board = board_after([0, 1, 1, 0, 1], "mux", arch="serial")
    for words in frames:
        with suppress(GdmuxError):
            board.check(AxiStreamFrame(words))
    with pytest.raises(GdmuxError, match=message):
        board.finish()


def test_nothing_compared_is_no_pass():
    with pytest.raises(GdmuxError, match="nothing was compared"):
        Scoreboard(Golden("mux")).finish()


def test_a_core_with_a_memory_is_followed_across_sends():
    golden = Golden("transmitter", interval=2)
    users, board = golden.random_frames(5), Scoreboard(golden)
    for frame in users:
        board.send(frame)
    words = golden.to_words(golden.answer(users), "o")
    board.check(AxiStreamFrame(b"".join(word.to_bytes(3, "little") for word in words)))
    assert board.finish() == len(words)
