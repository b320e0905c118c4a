"""The mux and the demux with idle carriers, as Verilog, on every clock."""

import json
from itertools import product

import numpy as np
import pytest

from damage import damaged
from gdmux import InputError, Scheme
from gdmux.beats import erase
from gdmux_hdl import Demux, Mux
from gdmux_hdl.catalog.table import CORES
from gdmux_sim.bench.subject import Subject
from gdmux_sim.simulators.bulk import push
from pairs import every_pair
from support import exported, slow, slowly

ENDS, ARCHITECTURES = ("mux", "demux"), ("parallel", "serial")
SIZES = [(3, 1), (3, 2), (7, 5), (9, 2), (21, 3)]


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("mux", {"users": 7, "guard": 2}),
        ("demux", {"users": 5, "guard": 3, "erasures": True, "stages": 2}),
        ("mux", {"users": 7, "guard": 2, "arch": "serial"}),
        ("demux", {"users": 5, "guard": 4, "erasures": True, "arch": "serial"}),
        *slowly(
            *((name, {"guard": 4, "arch": arch}) for name, arch in product(ENDS, ARCHITECTURES))
        ),
        *slowly(
            *(
                (name, {"users": users, "guard": guard, "arch": arch})
                for name, (users, guard), arch in every_pair(ENDS, SIZES, ARCHITECTURES)
            )
        ),
    ],
    ids=str,
)
def test_every_clock(name, values):
    subject = Subject(exported(name, effort=0, **values), seed=1)
    assert sum(map(len, subject.run(subject.standard(12)).beats)) >= 12


@slow
@pytest.mark.parametrize("arch", ARCHITECTURES)
def test_any_erasures_up_to_the_guard_are_restored(arch):
    rng, scheme = np.random.default_rng(0), Scheme(7, guard=3)
    users = rng.integers(0, 8, (40, 4))
    options = {"users": 7, "guard": 3, "arch": arch, "effort": 0}
    line, _, _ = push(exported("mux", **options), users)
    received = erase(*damaged(rng, line, 8, 0, scheme.guard))
    restored, error, corrected = push(exported("demux", erasures=True, **options), received)
    assert restored.tolist() == users.tolist()
    assert (error.any(), set(corrected)) == (False, {3})


@slow
def test_the_commands_report_what_was_corrected(gdmux, tmp_path):
    users = list(range(1, 12))
    line = Scheme(guard=4).encode(users).tolist()
    line[0] ^= 5
    (tmp_path / "line.txt").write_text(" ".join(map(str, [*line[:-2], "?", "?"])))
    result = gdmux("sim demux --guard 4 --erasures --arch serial --input line.txt --json")
    report = json.loads(result.stdout)
    assert (report["frames"], report["errors"], report["corrected"]) == ([users], [False], [3])


def test_a_scheme_without_a_guard_has_no_new_parameters():
    assert not {"guard", "erasures"} & set(exported("demux", guard=0).parameters)
    assert exported("demux", guard=4, arch="serial").parameters["guard"] == 4


def test_the_users_send_symbols_only_under_a_guard():
    mux = CORES["mux"]
    assert [mux.layout(mux.options({"guard": g}), "i").symbols for g in (0, 4)] == [False, True]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Demux(Scheme(), erasures=True), "give --guard"),
        (lambda: CORES["demux"].options({"erasures": True}), "give --guard"),
        (lambda: Mux(Scheme(63, guard=9)), "use --arch serial"),
        (lambda: Demux(Scheme(85, guard=2)), "use --arch serial"),
        (lambda: Mux(Scheme(8, field=9, guard=2)), r"GF\(2\^m\)"),
    ],
)
def test_refusals(build, message):
    with pytest.raises(InputError, match=message):
        build()
