"""The decoders' circuits against the model, before they are hardware: that is quick enough to
try every kind of code."""

from itertools import product

import numpy as np
import pytest

from damage import damaged
from gdmux import BCH, Field, InputError, ReedSolomon, Scheme
from gdmux.words import from_words, to_bits
from gdmux_hdl.codes.parallel import bch, reed_solomon
from gdmux_hdl.codes.parallel.symbols import Arithmetic
from gdmux_hdl.logic.gates.circuit import HIGH, LOW, Circuit, negated
from gdmux_hdl.logic.gates.packing import pack
from gdmux_hdl.logic.gates.parts import count_ones
from gdmux_hdl.multiplex.guarded import parallel as guarded
from netlists import run, widest
from support import quick_if, slowly


def bits_of(rows, width):
    return to_bits(rows, [width] * rows.shape[1])


def disagreements(netlist, code, decode, erasures=False, count=1500):
    """On codewords with every mix of errors and erasures, to well past the code's reach."""
    rng = np.random.default_rng(0)
    width, reach = (1, 2 * code.t) if isinstance(code, BCH) else (code.field.m, code.checks)
    lost = rng.integers(0, reach + 2, count) if erasures else 0
    errors = rng.integers(0, np.maximum(reach - lost, 0) // 2 + 3, count)
    codewords = code.encode(rng.integers(0, 1 << width, (count, code.k)))
    words, marks = damaged(rng, codewords, 1 << width, errors, lost)
    result = decode(words, marks if erasures else None)
    expected = [bits_of(result[0], width), result.error[:, None]]
    expected.append(bits_of(result.corrected[:, None], len(netlist.outputs) - code.k * width - 1))
    given = [bits_of(words, width), *([marks] if erasures else [])]
    return (run(netlist, np.hstack(given)) != np.hstack(expected)).any(axis=1).sum()


def assert_decodes(code, erasures, lut):
    netlist = reed_solomon.decoder_circuit(code, erasures, lut, 0)
    assert widest(netlist) <= lut
    assert disagreements(netlist, code, code.decode, erasures) == 0


CODES = [
    *(ReedSolomon(15, 15 - checks) for checks in range(1, 9)),
    *(ReedSolomon(11, 11 - checks, first_root=checks, root_step=7) for checks in range(2, 9)),
    ReedSolomon(3, 1),
    ReedSolomon(5, 1, field=16, poly=31, first_root=0, root_step=3),
    ReedSolomon(20, 14, field=32),
    ReedSolomon.preset("ccsds", n=10, k=6),
    ReedSolomon(6, 3, field=512),
]


@pytest.mark.parametrize(
    ("code", "erasures"),
    quick_if(lambda code, _: code.n == 15 and code.checks <= 6, product(CODES, (False, True))),
    ids=repr,
)
def test_reed_solomon(code, erasures):
    assert_decodes(code, erasures, 6 if code.first_root % 2 == 0 else 4)


@pytest.mark.slow
@pytest.mark.parametrize("erasures", [False, True])
@pytest.mark.parametrize("checks", range(1, 9))
def test_the_longest_words_and_the_largest_fields(checks, erasures):
    lut = 6 if checks % 2 else 4
    assert_decodes(ReedSolomon(63, 63 - checks), erasures, lut)
    assert_decodes(ReedSolomon(9, 9 - checks, field=2 ** (4 + checks)), erasures, lut)


@pytest.mark.parametrize(("t", "extended"), list(product((1, 2, 3), (False, True))))
@pytest.mark.parametrize(
    "k", [1, 5, 16, 32, 64, *(pytest.param(k, marks=pytest.mark.slow) for k in (128, 256, 512))]
)
def test_bch(k, t, extended):
    code = BCH(k, t, extended=extended)
    netlist = bch.decoder_circuit(code, 6 if extended else 4, 0)
    assert disagreements(netlist, code, code.decode) == 0


@pytest.mark.parametrize("erasures", [False, True])
@pytest.mark.parametrize(
    ("users", "guard"),
    [
        *[(3, 2), (5, 1), (7, 3), (15, 4)],
        *slowly((9, 8), (15, 6), (17, 4), (21, 5), (31, 7), (63, 8)),
    ],
)
def test_the_guarded_demux(users, guard, erasures):
    scheme = Scheme(users, guard=guard)
    netlist = guarded.demux_circuit(scheme, erasures, 4, 0)
    assert disagreements(netlist, scheme.code, scheme.decode, erasures) == 0


@pytest.mark.slow
def test_every_syndrome_with_every_set_of_erasures():
    code = ReedSolomon(7, 3)
    cases = from_words(range(2**19), [3] * 4 + [1] * 7)
    words = code.encode(np.random.default_rng(0).integers(0, 8, (len(cases), 3)))
    words[:, 3:] ^= cases[:, :4]
    data, error, corrected = code.decode(words, cases[:, 4:] == 1)
    netlist = reed_solomon.decoder_circuit(code, True, 4, 0)
    expected = np.hstack([bits_of(data, 3), error[:, None], bits_of(corrected[:, None], 3)])
    assert np.array_equal(run(netlist, np.hstack([bits_of(words, 3), cases[:, 4:]])), expected)


@pytest.mark.parametrize("number", [70, 170, 270, 370])
def test_one_wrong_lut_is_noticed(number):
    code = ReedSolomon()
    netlist = reed_solomon.decoder_circuit(code, False, 4, 0)
    gates = list(netlist.nodes)
    gates[number] = gates[number]._replace(table=gates[number].table ^ 0b0110)
    assert disagreements(netlist._replace(nodes=tuple(gates)), code, code.decode) > 0


@pytest.mark.parametrize("m", range(2, 13))
def test_the_inverse_of_every_element(m):
    field, circuit = Field(2**m), Circuit(4)
    netlist = pack(circuit, Arithmetic(circuit, field).inverse(circuit.inputs(m)))
    elements = np.arange(field.order)[:, None]
    inverses = np.vstack([[0], field.inverse(elements[1:])])
    assert np.array_equal(run(netlist, bits_of(elements, m)), bits_of(inverses, m))


@pytest.mark.parametrize("lut", [4, 6])
def test_counting_ones(lut):
    circuit, bits = Circuit(lut), bits_of(np.arange(2**11)[:, None], 11)
    netlist = pack(circuit, count_ones(circuit, circuit.inputs(11), 3))
    assert np.array_equal(run(netlist, bits), bits_of(bits.sum(axis=1, keepdims=True) % 8, 3))


def test_outputs_may_be_constants_inputs_and_complements():
    circuit = Circuit(4)
    a, b = circuit.inputs(2)
    both = circuit.all([a, b])
    netlist = pack(circuit, [LOW, HIGH, a, negated(b), both, negated(both)])
    assert run(netlist, np.array([[1, 0], [1, 1]])).tolist() == [
        [0, 1, 1, 1, 0, 1],
        [0, 1, 1, 0, 1, 0],
    ]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: reed_solomon.rs_decoder(ReedSolomon(64, 60)), "n = 63.*--arch serial"),
        (lambda: reed_solomon.rs_encoder(ReedSolomon(15, 6)), "8 parity symbols.*--arch serial"),
        (lambda: reed_solomon.rs_decoder(ReedSolomon(8, 4, field=9)), r"GF\(9\)"),
        (lambda: reed_solomon.rs_decoder(ReedSolomon(), stages=-1), "stages"),
        (lambda: bch.bch_decoder(BCH(), lut=5), "4 or 6"),
        (lambda: bch.bch_decoder(BCH(513, 1)), "--k 512"),
        (lambda: bch.bch_encoder(BCH(64, 4)), "--t 3"),
        (lambda: bch.bch_decoder(BCH(poly=2053)), "--poly"),
        (lambda: guarded.guarded_demux(Scheme(15, guard=9)), "G = 8.*--arch serial"),
        (lambda: guarded.guarded_mux(Scheme(85, guard=2)), "N = 63.*--arch serial"),
        (lambda: guarded.guarded_mux(Scheme(15)), "--guard"),
    ],
)
def test_limits(build, message):
    with pytest.raises(InputError, match=message):
        build()
