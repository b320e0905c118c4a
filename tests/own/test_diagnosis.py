"""Each mistake is named from the answers of a design that has it, and no other is."""

from pathlib import Path

import numpy as np
import pytest

from gdmux import Field, GdmuxError, ReedSolomon, Scheme
from gdmux_hdl.catalog.table import CORES
from gdmux_sim import Golden, Scoreboard, check_capture
from gdmux_sim.diagnosis.finding import examine

PAPER, TERNARY = Scheme(), Scheme(8, field=9)
GF16, K = PAPER.field, np.arange(15)
ASCENDING = [0, 1, 2, 3, 4, 5, 6, 7, 8, 12, 10, 14, 9, 13, 11]


def found(core, design, count=64, **values):
    entry = CORES[core]
    options, golden = entry.options(values), Golden(core, **values)
    inputs = golden.random_frames(count).astype(int)
    words = golden.to_words(design(inputs.copy()), "o")
    return examine(entry, options, entry.behaviour(options)[0].o, inputs, words)


def with_carrier(scheme, user, k, value):
    carriers = scheme.carriers().astype(int)
    carriers[user, k] = value
    return lambda v: scheme.field.sum(scheme.field.multiply(v[:, :, None], carriers), axis=1)


def despread_with(k, user, factor):
    def design(line):
        spectra = PAPER.recover(line)
        users = PAPER.ifft(spectra)
        users[:, user] ^= GF16.multiply(spectra[:, k], factor)
        return users & 1

    return design


def mirrored(symbols):
    return np.array([int(f"{value:04b}"[::-1], 2) for value in range(16)])[symbols]


def carryless(pairs):
    return np.bitwise_xor.reduce([(pairs[:, :1] << s) * (pairs[:, 1:] >> s & 1) for s in range(4)])


def as_v14(line):
    line[:, 4] = GF16.power(line[:, 4], 8)
    return PAPER.decode(line).users


MISTAKES = [
    ("mux", {}, Scheme(poly=25).encode, "right for --poly x^4+x^3+1"),
    ("demux", {}, lambda x: Scheme(poly=25).decode(x).users, "right for --poly x^4+x^3+1"),
    ("squarer", {}, lambda x: Field(16, 31).power(x, 2), "--poly x^4+x^3+x^2+x+1"),
    ("constant_multiplier", {}, lambda x: GF16.multiply(x, 9), "right for --constant 9"),
    (
        "rs_encoder",
        {"n": 15, "k": 11, "first_root": 1},
        ReedSolomon(15, 11, first_root=0).encode,
        "right for --first-root 0",
    ),
    ("ffft", {}, lambda x: PAPER.ffft(x)[:, K * 7 % 15], "root is α⁷, and should be α;"),
    ("ifft", {}, lambda x: PAPER.ifft(x)[:, K * 7 % 15], "root is α⁷, and should be α;"),
    ("mux", {}, lambda x: PAPER.select(PAPER.ffft(x)[:, -K]), "it uses the inverse kernel"),
    ("ifft", {}, PAPER.ffft, "it uses the forward kernel"),
    ("demux", {}, lambda x: PAPER.ffft(PAPER.recover(x)) & 1, "it uses the forward kernel"),
    (
        "ifft",
        {"users": 8, "field": 9},
        lambda x: TERNARY.ffft(x)[:, -np.arange(8)],
        "1/N is missing; here it is 2",
    ),
    ("mux", {}, lambda x: PAPER.encode(x[:, ::-1]), "the users are in reverse order"),
    ("demux", {}, lambda x: PAPER.decode(x).users[:, ::-1], "the users are in reverse order"),
    ("mux", {}, lambda x: PAPER.encode(x)[:, ::-1], "the output's symbols are in reverse"),
    ("frobenius", {}, lambda x: PAPER.recover(x[:, ::-1]), "the input's symbols are in reverse"),
    ("mux", {}, lambda x: mirrored(PAPER.encode(x)), "the bits of each output symbol are in rev"),
    (
        "multiplier",
        {},
        lambda x: mirrored(GF16.multiply(mirrored(x[:, :1]), mirrored(x[:, 1:]))),
        "bits of each input symbol and the bits of each output symbol",
    ),
    ("mux", {}, lambda x: PAPER.ffft(x)[:, [0, 1, 3, 5, 14]], "leader: V14 where V7 is due"),
    ("select", {}, lambda x: x[:, [0, 1, 3, 5, 14]], "leader: V14 where V7 is due"),
    ("select", {}, lambda x: x[:, :5], "the output has V2 where V3 is due, V3 where V5"),
    ("demux", {}, as_v14, "taken to carry V14 where V7 is due"),
    ("frobenius", {}, lambda x: PAPER.recover(x)[:, ASCENDING], "squares are in the wrong places"),
    (
        "demux",
        {},
        lambda x: PAPER.ifft(PAPER.recover(x)[:, ASCENDING]) & 1,
        "squares are in the wrong places: V12 where V9 is due",
    ),
    (
        "mux",
        {},
        lambda x: PAPER.select(with_carrier(PAPER, 9, 7, 3)(x)),
        "user 9's carrier in V7 is α⁴, and should be α³",
    ),
    (
        "ffft",
        {"users": 8, "field": 9},
        with_carrier(TERNARY, 2, 3, 1),
        "user 2's carrier in V3 is 1, and should be α⁶",
    ),
    ("demux", {}, despread_with(7, 9, 5), "user 9's carrier is wrong in V7"),
    ("demux", {}, lambda x: (PAPER.ifft(PAPER.recover(x)) != 0) * 1, "frames that no mux sends"),
    ("multiplier", {}, lambda x: carryless(x) & 15, "the product is not reduced modulo x^4+x+1"),
    ("multiplier", {}, lambda x: x[:, :1] * x[:, 1:] & 15, "that of integers"),
    ("mux", {}, lambda x: PAPER.encode(x) | [0, 0, 4, 0, 0], "bit 2 of V3 is stuck at 1"),
    ("mux", {}, lambda x: PAPER.encode(x * (K != 14)), "at the input, user 14 is stuck at 0"),
    ("mux", {}, lambda x: np.roll(PAPER.encode(x), 1, 0), "the result comes 1 frame late"),
    ("mux", {}, lambda x: np.roll(PAPER.encode(x), -2, 0), "the result comes 2 frames early"),
]


@pytest.mark.parametrize(("core", "values", "design", "words"), MISTAKES)
def test_a_mistake_is_named(core, values, design, words):
    assert words in found(core, design, **values).diagnosis


@pytest.mark.parametrize(("core", "values", "design", "words"), MISTAKES)
def test_it_is_not_named_if_one_more_frame_is_wrong(core, values, design, words):
    def also_damaged(inputs):
        outputs = np.array(design(inputs), int)
        outputs[40] = (outputs[40] == 0) * 1
        return outputs

    assert found(core, also_damaged, **values).diagnosis is None


@pytest.mark.parametrize("core", ["multiplier", "ffft", "frobenius", "mux", "demux"])
@pytest.mark.parametrize("count", [1, 3, 64])
def test_an_unrelated_fault_gets_no_diagnosis(core, count):
    def design(inputs):
        outputs = Golden(core).answer(inputs).astype(int)
        outputs[:, -1] ^= (inputs[:, 0] + inputs[:, 1] * inputs[:, -1] + np.arange(count) // 2) % 2
        outputs[0, 0] = Golden(core).answer(inputs[0])[0, 0] ^ 1
        return outputs

    finding = found(core, design, count)
    assert finding.differing
    assert finding.diagnosis is None


def test_right_answers_are_no_finding():
    assert found("mux", PAPER.encode) is None


def test_a_packed_leader_is_shown_as_its_element():
    packed = Scheme(format="packed")
    finding = found("mux", lambda x: packed.encode(x) | [0, 0, 0, 2, 0], format="packed")
    assert "V5 is α⁵ (0x2), and should be 0 (0x0)" in finding.text


def wrong_line(users):
    return PAPER.select(with_carrier(PAPER, 9, 7, 3)(np.array(users, int)))


@pytest.mark.parametrize("arch", ["parallel", "serial"])
def test_check_says_it_too(gdmux, arch):
    gdmux(f"vectors mux --arch {arch} --frames 40 -o set")
    golden = Golden("mux", arch=arch)
    users = golden.from_words((int(w, 16) for w in Path("set/input.hex").read_text().split()), "i")
    words = golden.to_words(wrong_line(users), "o")
    Path("seen.hex").write_text("".join(f"0x{word:x}\n" for word in words))
    result = check_capture("set", "seen.hex")
    first = users[users[:, 9] == 1][0]
    assert result.diagnosis == "user 9's carrier in V7 is α⁴, and should be α³"
    assert result.counterexample["input"] == first.tolist()
    assert f"for users {' '.join(map(str, first))}\n  V7 is " in result.failure
    assert result.diagnosis in gdmux("check set seen.hex", status=1).stderr


@pytest.mark.parametrize("arch", ["parallel", "serial"])
def test_the_scoreboard_says_it_at_once_and_names_it_if_it_may_wait(arch):
    golden = Golden("mux", arch=arch)
    users = np.vstack([np.eye(15, dtype=int), golden.random_frames(20)])
    prompt, waiting = (Scoreboard(golden, flags=False, defer=defer) for defer in (False, True))

    def run(board):
        board.send(users)
        for word in golden.to_words(wrong_line(users), "o"):
            board.check_word(word)

    with pytest.raises(
        GdmuxError, match=r"1 0 0 0 0 0\n  V7 is α⁴ \(0x3\), and should be α³ .{5}$"
    ):
        run(prompt)
    run(waiting)
    with pytest.raises(GdmuxError, match="diagnosis: user 9's carrier in V7 is α⁴"):
        waiting.finish()
