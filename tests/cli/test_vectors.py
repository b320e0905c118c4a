import json
import tracemalloc
from pathlib import Path

import pytest

from gdmux_hdl.catalog.behaviour import answer
from gdmux_hdl.catalog.table import CORES
from gdmux_sim.vectors.sets import VectorSet
from support import ROOT

STORED = sorted(path.parent for path in ROOT.glob("examples/vectors/*/manifest.json"))


@pytest.fixture
def words(gdmux):
    gdmux("vectors mux --frames 20 -o set")
    return Path("set/expected.hex").read_text().split()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda w: w[:-1], "is short: it ends after 19 of 20 words; word 19 should be"),
        (lambda w: [], "word 0 should be"),
        (lambda w: [*w, "00000"], "line 21: word 20 is extra"),
        (lambda w: [*w[:3], "12345", *w[4:]], "line 4: word 3: expected"),
        (lambda w: [*w[:3], w[3][:4] + "x", *w[4:]], "word 3: expected"),
        (lambda w: [*w[:3], "1" + w[3], *w[4:]], "word 3: expected"),
    ],
)
def test_a_bad_capture_names_its_first_bad_word(gdmux, words, damage, message):
    assert "PASS" in gdmux("check set -", input="\n".join(words)).stdout
    assert message in gdmux("check set -", input="\n".join(damage(words)), status=1).stderr


def test_flags_are_checked_when_given(gdmux):
    gdmux("vectors demux -o set")
    gdmux("check set set/expected.hex --flags set/expected_flags.hex")
    assert (
        "expected 2, seen 0"
        in gdmux("check set set/expected.hex --flags -", input="0\n" * 256, status=1).stderr
    )


def test_sim_holds_the_hardware_to_the_stored_words(gdmux, words):
    gdmux("sim mux --vectors set")
    assert "for mux, not for demux" in gdmux("sim demux --vectors set", status=2).stderr
    assert "other options" in gdmux("sim mux --vectors set --users 5", status=2).stderr
    Path("set/expected.hex").write_text("\n".join(["12345", *words[1:]]))
    assert "word 0: expected 12345" in gdmux("sim mux --vectors set", status=1).stderr
    Path("set/input.hex").write_text("1\n")
    assert (
        "has 1 words, but the manifest says 20" in gdmux("sim mux --vectors set", status=2).stderr
    )


@pytest.mark.parametrize("name", CORES)
def test_every_core_has_vectors_that_are_its_models(gdmux, name):
    """The bench holds each core to that model, and `sim --vectors` is the same for all."""
    gdmux("vectors", name, "--frames 10 -o set")
    vectors = VectorSet.open(Path("set"))
    chain = vectors.entry.behaviour(vectors.options)
    vectors.check_beats("the model", answer(chain, vectors.beats("input", 10_000)))
    assert "PASS" in gdmux("check set set/expected.hex").stdout


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 2}, "format version 2"),
        ({"core": "x; y"}, "must be one of"),
        ({"parameters": {"users": "15"}}, "whole number"),
        ({"parameters": {"colour": 1}}, "colour"),
        ({"parameters": 3}, "not a usable manifest"),
        ({"expected_words": 0}, "expected_words"),
    ],
)
def test_a_bad_manifest(gdmux, words, change, message):
    path = Path("set/manifest.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    assert message in gdmux("check set set/expected.hex", status=2).stderr


def test_vectors_never_overwrite_their_input(gdmux, words):
    assert "is an input" in gdmux("vectors mux --input set/input.hex -o set", status=2).stderr


@pytest.mark.slow
@pytest.mark.parametrize("folder", STORED, ids=lambda path: path.name)
def test_the_papers_examples_as_stored_in_format_1(gdmux, folder):
    line, users = {"example1": (0x76701, 0x4D16), "example2": (0xB1, 0x16)}[folder.name[:8]]
    vectors = VectorSet.open(folder)
    pair = [*vectors.words("input"), *vectors.words("expected")]
    assert pair == ([users, line] if vectors.entry.name == "mux" else [line, users])
    assert "PASS" in gdmux("sim", vectors.entry.name, "--vectors", folder).stdout


def test_all_four_are_stored():
    assert len(STORED) == 4


@pytest.mark.slow
def test_check_streams(gdmux):
    peaks = []
    for frames in (100_000, 500_000):
        gdmux("vectors mux -o set --frames", frames)
        tracemalloc.start()
        gdmux("check set set/expected.hex")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


@pytest.mark.slow
@pytest.mark.parametrize("arch", ["parallel", "serial"])
def test_exhaustive_vectors_hold_every_pattern_of_erasures(gdmux, tmp_path, arch):
    gdmux("vectors rs_decoder --n 3 --k 1 --erasures --exhaustive -o set --arch", arch)
    frames = VectorSet.open(tmp_path / "set").input_frames(1000)
    assert len({tuple(frame) for frame in frames.tolist()}) == len(frames) == (4 * 2) ** 3
    assert "PASS" in gdmux("sim rs_decoder --vectors set").stdout
