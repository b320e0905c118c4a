"""The exports avoid what vendors' tools are known to mistake. docs/export.md names the sources."""

import re

import pytest

from support import exported
from verilog.exports import objections


@pytest.mark.parametrize(
    ("tool", "old", "new"),
    [
        ("Quartus", r"  // synthesis translate_o.*\n", ""),
        ("Vivado", r' = "yes"', ""),
        ("Genus", r"(output reg +\w+),", r"\1 = 0,"),
        ("Diamond", r"(received\[1\] = 4'h)0", r"\g<1>9"),
    ],
)
def test_each_objection_is_seen(tool, old, new):
    assert objections(re.sub(old, new, exported("rs_decoder", "axis").design.text)) == {tool}
