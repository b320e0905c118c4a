"""The netlists of odd characteristic, table by table, against the model. No simulator runs here."""

import numpy as np
import pytest

import netlists
from gdmux import Field, GdmuxError, Scheme
from gdmux.algebra.integers import divisors
from gdmux.beats import Port
from gdmux.digits import digit_bits, from_digits, to_digits
from gdmux.multiplex.scheme import FORMATS
from gdmux.words import from_bits, to_bits
from gdmux_hdl.logic.digits import factoring, limits
from gdmux_hdl.logic.digits.compiler import compile_matrix, search
from gdmux_hdl.logic.digits.multiplier import multiplier_netlist
from gdmux_hdl.multiplex import matrices

FACTORISATIONS = {
    "ffft": factoring.transform_factorisations,
    "ifft": factoring.transform_factorisations,
    "mux": factoring.mux_factorisations,
    "demux": factoring.demux_factorisations,
}


def run(netlist, p, patterns):
    """The output's digits and the error flag, for rows of input patterns."""
    size = digit_bits(p)
    bits = netlists.run(netlist, to_bits(patterns, [size] * patterns.shape[1]))
    count, flags = divmod(bits.shape[1], size)
    return from_bits(bits[:, : count * size], [size] * count), bits[:, -1] if flags else None


def any_patterns(p, count, rows=300):
    return np.random.default_rng(0).integers(0, 2 ** digit_bits(p), (rows, count))


def compiled(name, scheme, effort=0, lut=4):
    matrix = getattr(matrices, name)(scheme).matrix()
    factorisations = FACTORISATIONS[name](scheme, matrix) if name in FACTORISATIONS else ()
    violations = matrices.violations(scheme).matrix() if name == "demux" else None
    return compile_matrix(matrix, scheme.field.p, factorisations, effort, lut, violations)


def test_the_fields_are_all_those_of_3_5_and_7_up_to_256():
    assert set(limits.ORDERS) == {p**m for p in (3, 5, 7) for m in range(1, 9) if p**m <= 256}


def test_a_port_spells_each_digit_in_whole_bits():
    port = Port.of_digits(5, [2, 1])
    assert (port.widths, port.limits) == ((6, 3), (25, 5))
    assert port.words(np.array([[4 + 5 * 3, 2]])) == [0b010_011_100]
    words = [0b010_011_100, 0b111_011_101]
    assert port.frames(words).tolist() == [[19, 2], [15, 2]]
    assert port.invalid_encodings(words).tolist() == [False, True]


@pytest.mark.parametrize("lut", [4, 6])
@pytest.mark.parametrize("p", [3, 5, 7])
def test_any_matrix_on_any_patterns(p, lut):
    rng = np.random.default_rng(p)
    for density in (0.05, 0.2, 0.5, 1):
        matrix = rng.integers(0, p, (9, 12)) * (rng.random((9, 12)) < density)
        matrix = np.vstack([matrix, matrix[0], 2 * matrix[1] % p, 0 * matrix[0]])
        patterns = any_patterns(p, 12)
        digits, _ = run(compile_matrix(matrix, p, lut=lut), p, patterns)
        assert np.array_equal(digits, patterns @ matrix.T % p)


@pytest.mark.parametrize(("p", "luts"), [(3, 2), (5, 7), (7, 8)])
def test_what_a_sum_of_two_digits_costs_whatever_their_factors(p, luts):
    rows = [[a, b] for a in range(1, p) for b in range(1, p)]
    assert {compile_matrix(np.array([row]), p).luts for row in rows} == {luts}


@pytest.mark.parametrize("lut", [4, 6])
@pytest.mark.parametrize("order", limits.ORDERS)
def test_products_of_any_patterns(order, lut):
    field = Field(order)
    patterns = any_patterns(field.p, 2 * field.m, 2000)
    a, b = from_digits(patterns % field.p, field.p, [field.m] * 2).T
    digits, _ = run(multiplier_netlist(field, 1, lut), field.p, patterns)
    assert np.array_equal(digits, to_digits(field.multiply(a, b)[:, None], field.p, [field.m]))


def assert_follows_the_model(name, scheme, lut):
    p, mapping = scheme.field.p, getattr(matrices, name)(scheme)
    patterns = any_patterns(p, sum(mapping.inputs), 60)
    if name == "demux":
        users = any_patterns(p, scheme.users, 45) % p
        patterns[:45] = to_digits(scheme.encode(users), p, scheme.widths)
        hit = np.arange(30), np.arange(30) * 7 % scheme.line_width
        patterns[hit] = (patterns[hit] + np.arange(30) % p) % 2 ** digit_bits(p)
    frames = from_digits(patterns % p, p, mapping.inputs)
    netlist = compiled(name, scheme, lut=lut)
    assert netlists.widest(netlist) <= lut
    digits, error = run(netlist, p, patterns)
    assert np.array_equal(digits, to_digits(mapping.function(frames), p, mapping.outputs))
    if name == "demux":
        assert np.array_equal(error, scheme.decode(frames).error | (patterns >= p).any(axis=1))


def sizes():
    for order in limits.ORDERS:
        for users in divisors(order - 1)[1:]:
            if users <= limits.MAX_USERS:
                yield pytest.param(
                    order, users, marks=[pytest.mark.slow] if users > 4 or order > 49 else []
                )


@pytest.mark.parametrize(("order", "users"), list(sizes()))
def test_every_size(order, users):
    for number, format in enumerate(FORMATS):
        scheme = Scheme(users, field=order, format=format)
        names = ["select", "frobenius", "mux", "demux"]
        if format == "full" and users * scheme.field.m <= limits.MAX_TRANSFORM_DIGITS:
            names += ["ffft", "ifft"]
        for name in names:
            assert_follows_the_model(name, scheme, 4 if (users + number) % 3 else 6)


@pytest.mark.parametrize("name", ["ffft", "select", "mux"])
def test_kept_components(name):
    assert_follows_the_model(name, Scheme(8, field=9, poly="x^2+1", keep=[1, 4, 6]), 4)


@pytest.mark.parametrize("name", ["mux", "demux"])
def test_sharing_and_factoring_each_save_additions(name):
    scheme = Scheme(26, field=27)
    matrix = getattr(matrices, name)(scheme).matrix()
    plain = np.count_nonzero(matrix) - matrix.any(axis=1).sum()
    shared = search(matrix, 3, (), 0, 4).additions()
    assert (
        search(matrix, 3, FACTORISATIONS[name](scheme, matrix), 0, 4).additions() < shared < plain
    )


def test_a_wrong_factorisation_is_caught():
    matrix = matrices.mux(Scheme(8, field=9)).matrix()
    with pytest.raises(GdmuxError, match="differs from its matrix"):
        search(matrix, 3, [(np.eye(*matrix.shape, dtype=int),)], 0, 4)
