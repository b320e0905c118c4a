"""`export`, `simulate` and `write_vectors`, and the frame files of their commands."""

import json
from pathlib import Path

import numpy as np
import pytest

from gdmux import InputError, ReedSolomon, Scheme
from gdmux_sim import export, simulate, write_vectors

USERS = np.array([[0, 1, 1, 0, 1], [1, 1, 0, 0, 0]])
LINE = Scheme(5).encode(USERS)


def test_export_says_what_it_wrote(tmp_path):
    told = []
    mux = export("mux", str(tmp_path), users=5, progress=lambda what, *_: told.append(what))
    assert set(mux.files) == set(tmp_path.iterdir())
    assert f"module {mux.module}(" in mux.verilog.read_text()
    assert mux.description == json.loads((tmp_path / "gdmux_mux.json").read_text())
    assert mux.latency == mux.description["latency"]
    assert "elaborating mux" in told


def test_vectors_from_an_array_run_in_the_simulator(tmp_path):
    written = write_vectors("demux", tmp_path, users=5, inputs=[*LINE, [3, 0]])
    assert (written.input_words, written.expected_words) == (3, 3)
    assert (tmp_path / "expected_flags.hex").read_text() == "0\n0\n2\n"
    assert simulate("demux", vectors=tmp_path).words == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"frames": 0}, "number of frames"),
        ({"frames": 2.5}, "number of frames"),
        ({"frames": 3, "inputs": USERS}, "only one of"),
        ({"seed": -1}, "seed"),
        ({"colour": 1}, "unknown option 'colour'"),
        ({"inputs": [[0, 1]]}, "5"),
        ({"inputs": USERS * 2}, "2"),
        ({"inputs": USERS, "erased": USERS}, "no erasures"),
        ({"erased": USERS}, "goes with an array"),
        ({"source_format": "raw"}, "there is none"),
        ({"inputs": "absent.txt"}, "absent.txt"),
    ],
)
def test_bad_arguments(arguments, message, tmp_path):
    with pytest.raises(InputError, match=message):
        simulate("mux", users=5, **arguments)
    with pytest.raises(InputError, match=message):
        write_vectors("mux", tmp_path, users=5, **arguments)
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_the_commands_read_and_write_other_formats(gdmux):
    Path("users").write_bytes(USERS.astype(np.uint8).tobytes())
    gdmux("vectors mux --users 5 --input users --from raw -o set")
    assert Path("set/input.hex").read_text() == "16\n03\n"
    sim = "sim mux --users 5 --input users --from raw"
    assert gdmux(sim, "--to raw").stdout_bytes == LINE.astype(np.uint8).tobytes()
    report = json.loads(gdmux(sim, "-o line.npy --json").stdout)
    assert report["frames"] == np.load("line.npy").tolist() == LINE.tolist()
    assert report["errors"] == [False, False]
    assert "is an input" in gdmux(sim, "-o users", status=2).stderr
    assert "give --output" in gdmux(sim, "--to raw --json", status=2).stderr
    assert "there is none" in gdmux("sim mux --to raw", status=2).stderr


@pytest.mark.slow
def test_a_decoder_answers_with_flags_and_counts(gdmux):
    word = ReedSolomon(7, 3).encode([1, 2, 3]).tolist()
    rows = [word, ["?", word[1] ^ 1, "?", *word[3:]], ["?"] * 5 + word[5:]]
    text = "".join(" ".join(map(str, row)) + "\n" for row in rows)
    sim = "sim rs_decoder --n 7 --k 3 --erasures --input -"
    report = json.loads(gdmux(sim, "--json", input=text).stdout)
    assert report["frames"][:2] == [[1, 2, 3]] * 2
    assert (report["errors"], report["corrected"]) == ([False, False, True], [0, 3, 0])
    assert "1 corrected (3 symbols), 1 uncorrectable" in gdmux(sim, input=text).stderr
