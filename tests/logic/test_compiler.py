import sys
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gdmux import Field, GdmuxError, Scheme
from gdmux_hdl.arithmetic import multiplier
from gdmux_hdl.logic.xor import compiler
from gdmux_hdl.logic.xor.compiler import compile_map, rows_of
from gdmux_hdl.logic.xor.graph import Graph, lut_count
from gdmux_hdl.multiplex import matrices, parallel
from netlists import widest
from support import shell


def plain_luts(rows):
    return sum(lut_count(row.bit_count()) for row in rows)


@given(st.integers(1, 24), st.lists(st.integers(0, 2**24), min_size=1, max_size=20))
def test_any_matrix_becomes_lut4s(inputs, numbers):
    rows = tuple(number % 2**inputs for number in numbers)
    network = compile_map(rows, inputs, effort=0)
    assert rows_of(network) == rows
    assert widest(network) <= 4
    assert network.luts <= plain_luts(rows)


def test_searching_keeps_the_matrix_and_saves_luts():
    rng = Random(1)
    rows = tuple(rng.getrandbits(18) for _ in range(18))
    network = compile_map(rows, 18)
    assert rows_of(network) == rows
    assert network.luts < compile_map(rows, 18, effort=0).luts


def test_lut_counts_at_15_users():
    scheme = Scheme()
    assert parallel.mux_netlist(scheme, 1).luts <= 27
    assert parallel.demux_netlists(scheme, 1)[0].luts <= 29
    assert parallel.transform_netlist(scheme, False, 1).luts <= 210
    assert parallel.transform_netlist(scheme, True, 1).luts <= 210
    assert multiplier.binary_multiplier(Field(16), 1, 4).luts <= 14


@pytest.mark.parametrize(
    "scheme", [Scheme(21), Scheme(31), Scheme(51, poly=0x11B), Scheme(63, keep=[1, 3, 5])], ids=str
)
def test_other_fields_polynomials_and_keeps_gain_too(scheme):
    plain = plain_luts(matrices.mux(scheme).rows())
    assert parallel.mux_netlist(scheme, 0).luts < 0.75 * plain


@pytest.mark.parametrize("format", ["leaders", pytest.param("packed", marks=pytest.mark.slow)])
def test_a_prime_length_gains_from_its_convolution(format):
    """Sharing alone leaves over 1,100 LUTs."""
    scheme = Scheme(127, format=format, poly=0x89)
    assert parallel.mux_netlist(scheme, 0).luts < 800
    assert parallel.demux_netlists(scheme, 0)[0].luts < 800


@pytest.mark.slow
def test_a_long_transform_that_keeps_a_few_components():
    scheme = Scheme(255, keep=[1, 2, 3, 4])
    plain = plain_luts(matrices.ffft(scheme).rows())
    assert parallel.transform_netlist(scheme, False, 1).luts < plain / 3


def test_a_wrong_network_is_refused(networks, monkeypatch):
    wrong = Graph.tidy(3, [(), (), (), (0, 1), (0, 2)], [3, 4])
    monkeypatch.setattr(compiler, "assemble", lambda *_: wrong)
    with pytest.raises(GdmuxError, match="differs from its matrix"):
        compile_map([0b011, 0b110], 3)


@pytest.mark.slow
def test_another_process_finds_the_same_network(networks):
    code = (
        "import gdmux, gdmux_hdl.multiplex.parallel as p; print(p.mux_netlist(gdmux.Scheme(), 1))"
    )
    assert shell(sys.executable, "-c", code).stdout == f"{parallel.mux_netlist(Scheme(), 1)}\n"
