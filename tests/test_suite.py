"""The tests' own tools."""

from itertools import combinations, product

import pytest

from gdmux_synth import toolchain
from pairs import every_pair


def test_every_pair_of_values_is_in_a_case():
    parameters = "abcd", (1, 2, 3), (False, True), ({"x": 1}, {"x": 2})
    cases = every_pair(*parameters)
    assert len(cases) <= 13
    for first, second in combinations(range(4), 2):
        met = [(case[first], case[second]) for case in cases]
        assert all(pair in met for pair in product(parameters[first], parameters[second]))


def test_a_case_that_cannot_be_takes_no_pair_with_it():
    cases = every_pair("ab", (1, 2), "xy", where=lambda *case: case != ("a", 1, "x"))
    assert ("a", 1, "x") not in cases
    assert {("a", 1, "y"), ("a", 2, "x"), ("b", 1, "x")} <= set(cases)


def test_a_quick_test_may_not_wait_for_yosys_to_compile(tmp_path):
    with pytest.raises(pytest.fail.Exception, match="mark it slow"):
        toolchain.yosys("help", tmp_path)
