"""The Verilog of odd characteristic against galois, and the commands that serve it."""

import json
from itertools import product

import numpy as np
import pytest

from gdmux import Field, GdmuxError, InputError, Scheme
from gdmux_hdl import FFFT, Demux, Multiplier, Mux, Squarer
from gdmux_hdl.logic.digits.limits import ORDERS
from gdmux_sim import Golden
from gdmux_sim.bench.subject import Subject
from support import TRANSFORMS, edited, exported, icarus, needs_icarus, reference_field, slow

BENCH = """
module bench;
  reg clk = 0;
  reg [{i} - 1:0] i, words [0:{count} - 1];
  wire [{o} - 1:0] o;
  wire err;
  integer n;
  {name} core (.clk(clk), .i(i), .o(o){err});
  initial begin
    $readmemh("in.hex", words);
    for (n = 0; n < {count} + {latency}; n = n + 1) begin
      i = words[n % {count}];
      #1 if (n >= {latency}) $display("%h %b", o, err);
      clk = 1;
      #1 clk = 0;
    end
  end
endmodule
"""


def through_verilog(core, patterns, folder):
    """Rows of digits in, rows of digits and the flags out, by the documented layout. X raises."""
    size = (core.options.gf.p - 1).bit_length()
    words = [sum(d << (size * at) for at, d in enumerate(row)) for row in patterns.tolist()]
    (folder / "in.hex").write_text("".join(f"{word:x}\n" for word in words))
    bench = BENCH.format(
        i=core.i.width,
        o=core.o.width,
        count=len(words),
        latency=core.latency,
        name=core.design.name,
        err=", .err(err)" if "err" in core.design.outputs else "",
    )
    (folder / "bench.v").write_text(core.design.text + bench)
    lines = [line.split() for line in icarus(folder, "bench.v").stdout.splitlines()]
    places = range(0, core.o.width, size)
    digits = [[(int(word, 16) >> at) % 2**size for at in places] for word, _ in lines]
    return np.array(digits), "".join(flag for _, flag in lines)


def digits_of(elements):
    """galois puts the highest power first."""
    return np.array(elements.vector())[..., ::-1].reshape(len(elements), -1).astype(int)


@slow
@needs_icarus
@pytest.mark.parametrize("order", ORDERS)
def test_all_products(order, tmp_path):
    gf = reference_field(Field(order))
    pairs = gf(list(product(range(order), repeat=2)))
    core = exported("multiplier", "bare", field=order)
    found, _ = through_verilog(core, digits_of(pairs), tmp_path)
    assert np.array_equal(found, digits_of(pairs[:, 0] * pairs[:, 1]))


@slow
@needs_icarus
def test_all_user_vectors_of_8_users_over_gf9(tmp_path):
    gf = reference_field(Field(9))
    users = np.array(list(product(range(3), repeat=8)))
    carriers = gf.primitive_element ** np.outer(range(8), [0, 1, 2, 4, 5])
    # Products by galois' own table, since it takes seconds to work out so many one by one.
    spread = gf([0, 1, 2])[:, None, None] * carriers
    line = sum(digits_of(spread[:, i])[users[:, i]] for i in range(8)) % 3
    sent, _ = through_verilog(exported("mux", "bare", users=8, field=9), users, tmp_path)
    assert len(sent) == 6561
    assert np.array_equal(sent, line)
    back, flags = through_verilog(exported("demux", "bare", users=8, field=9), line, tmp_path)
    assert np.array_equal(back, users)
    assert flags == "0" * 6561


@slow
@needs_icarus
@pytest.mark.parametrize(
    ("order", "users", "values"),
    [
        (25, 4, {"stages": 2}),
        (9, 8, {"stages": 0}),
        (49, 6, {"stages": 12, "lut": 6}),
    ],
)
def test_transforms_of_symbols(order, users, values, tmp_path):
    gf = reference_field(Field(order))
    root = gf(Scheme(users, field=order).root)
    frames = gf.Random((20, users), seed=0)
    spectra = (frames[:, :, None] * root ** np.outer(range(users), range(users))).sum(axis=1)
    for name, before, after in (("ffft", frames, spectra), ("ifft", spectra, frames)):
        core = exported(name, "bare", users=users, field=order, **values)
        assert core.latency == values["stages"]
        assert np.array_equal(
            through_verilog(core, digits_of(before), tmp_path)[0], digits_of(after)
        )


@needs_icarus
@pytest.mark.parametrize("p", [pytest.param(3, marks=slow), 5, pytest.param(7, marks=slow)])
def test_a_pattern_that_is_no_digit_counts_modulo_p_and_is_flagged(p, tmp_path):
    patterns = np.array(list(product(range(2 ** (p - 1).bit_length()), repeat=2)))
    found, flags = through_verilog(exported("demux", "bare", users=2, field=p), patterns, tmp_path)
    assert np.array_equal(found, patterns @ [[1, 1], [1, -1]] * pow(2, -1, p) % p)
    assert flags == "".join(str(int(max(row) >= p)) for row in patterns)


def bench(core, frames=12):
    subject = Subject(core, simulator="icarus")
    segments = subject.standard(frames)
    assert "patterns that are no digit" in [segment.title for segment in segments]
    return subject.run(segments)


@needs_icarus
@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("demux", {"users": 8, "field": 9}),
        *(
            pytest.param(name, values, marks=slow)
            for name in TRANSFORMS
            for values in (
                {"users": 13, "field": 27, "format": "packed", "stages": 2, "skid": False},
                {"users": 6, "field": 25, "format": "full", "lut": 6},
            )
        ),
        pytest.param("demux", {"users": 80, "field": 81, "effort": 0}, marks=slow),
        pytest.param("mux", {"users": 16, "field": 49}, marks=slow),
        pytest.param("multiplier", {"field": 49, "stages": 3}, marks=slow),
        pytest.param("constant_multiplier", {"field": 125, "constant": 77}, marks=slow),
    ],
    ids=str,
)
def test_on_the_stream_bench(name, values):
    assert bench(exported(name, **values)).cycles


@slow
@needs_icarus
def test_the_bench_sees_a_demux_that_flags_no_invalid_encoding():
    core = exported("demux", users=2, field=3)
    text = core.design.text
    # The one LUT that is high when either of two digits is 11.
    start = text.index("assign stage_1_f888 = ")
    with pytest.raises(GdmuxError, match="no digit"):
        bench(edited(core, text[start : text.index(";", start)], "assign stage_1_f888 = 0"))


@slow
@needs_icarus
def test_frame_files_hold_the_models_integers(gdmux, tmp_path):
    (tmp_path / "users.txt").write_text("0 1 2 2 1 0 0 2\n")
    flags = "--users 8 --field 9"
    assert gdmux("sim mux --simulator icarus --input users.txt", flags).stdout == "2 7 2 1 1\n"
    gdmux("vectors mux --input users.txt -o set", flags)
    assert (tmp_path / "set/input.hex").read_text() == "81a4\n"
    assert (tmp_path / "set/expected.hex").read_text() == "11292\n"
    gdmux("check set set/expected.hex")
    (tmp_path / "stray.hex").write_text("d1292\n")
    assert "d1292" in gdmux("check set stray.hex", status=1).stderr


def test_export_describes_the_words(gdmux, tmp_path):
    gdmux("export demux --users 8 --field 9 --format packed -o out")
    facts = json.loads((tmp_path / "out/gdmux_demux.json").read_text())
    assert (facts["input_symbols"], facts["output_width"]) == ([2, 4, 4, 2, 4], 16)
    assert "base 3, in 2 bits each" in (tmp_path / "out/gdmux_demux.v").read_text()


def test_golden():
    demux = Golden("demux", users=8, field=9)
    assert demux.to_words([2, 7, 2, 1, 1]) == [0x11292]
    assert demux.from_words([0x81A4]).tolist() == demux.answer([2, 7, 2, 1, 1]).tolist()
    frames = demux.random_frames(200)
    assert set(frames.flat) == set(range(9))
    assert 0.2 < Scheme(8, field=9).decode(frames).error.mean() < 0.5


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("export mux --users 8 --field 9 --arch serial -o out", "serial cores"),
        ("export gearbox --users 8 --field 9 -o out", "the modem"),
        ("export mapper --field 9 -o out", "the modem"),
        ("export squarer --field 9 -o out", "the squarer"),
        ("build icebreaker --users 8 --field 9", "the boards need GF(2^m)"),
        ("export mux --field 27 -o out", "nearest valid: 13 or 26"),
        ("export mux --users 121 --field 243 -o out", "from 2 to 80; nearest valid: 22"),
        ("vectors ifft --users 40 --field 81 -o out", "N*m = 80); nearest valid: 20"),
        ("export multiplier --field 343 -o out", "nearest valid: GF(243)"),
    ],
)
def test_what_is_not_offered_says_so_in_one_line(gdmux, command, message):
    (line,) = gdmux(command, status=2).stderr.splitlines()
    assert message in line


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Mux(Scheme(8, field=9), arch="serial"), "serial cores"),
        (lambda: Demux(Scheme(8, field=9, guard=2)), "guards"),
        (lambda: Squarer(Field(9)), "the squarer"),
        (lambda: FFFT(Scheme(48, field=49)), "nearest valid: 24"),
        (lambda: Mux(Scheme(1, field=3)), "nearest valid: 2"),
        (lambda: Multiplier(Field(3), effort=-1), "from 0 to 100"),
        (lambda: Multiplier(Field(9), lut=5), "4 or 6"),
    ],
)
def test_the_classes_refuse_likewise(build, message):
    with pytest.raises(InputError, match=message):
        build()
