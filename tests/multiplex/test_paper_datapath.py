"""`--arch paper`: the cores, their modules, and the waves of Example 1."""

import json
import re
import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest

from faults import mistaken
from gdmux import GdmuxError, InputError, Scheme
from gdmux_hdl import FFFT, Demux, Mux
from gdmux_sim.bench.subject import Subject
from gdmux_sim.bench.waves import SCHEME, USERS, groups, write_waves
from gdmux_synth import prove
from gdmux_synth.proof import multiplex
from gdmux_synth.proof.prover import Prover
from support import ROOT, exported

slow = pytest.mark.slow
ENDS = "mux", "demux"
sampled = runpy.run_path(str(ROOT / "docs/waves.py"))["sampled"]

SCHEMES = [
    {"users": 5, "format": "packed"},
    *(
        pytest.param(values, marks=slow)
        for values in (
            {},
            {"users": 3, "format": "full"},
            {"format": "packed"},
            {"format": "full", "poly": 31},
            {"users": 3},
            {"users": 3, "field": 256, "format": "packed"},
            {"users": 7},
            {"users": 9, "format": "packed"},
            {"users": 17},
            {"users": 31},
        )
    ),
]


@pytest.mark.parametrize("values", SCHEMES, ids=str)
@pytest.mark.parametrize("core", [pytest.param("mux", marks=slow), "demux"])
def test_every_clock_matches_the_model_at_the_serial_cores_ports(core, values):
    paper, serial = (exported(core, arch=arch, **values) for arch in ("paper", "serial"))
    for side in ("inputs", "outputs"):
        ours, theirs = (getattr(each.design, side) for each in (paper, serial))
        assert list(ours.items()) == list(theirs.items())
    subject = Subject(paper)
    assert subject.run(subject.standard(4)).cycles > 100


@slow
@pytest.mark.parametrize("core", ENDS)
def test_the_longest_transform(core):
    design = exported(core, arch="paper", users=255, effort=0)
    frames = design.entry.stimulus(design.options, design.i, np.random.default_rng(0), 1)
    assert len(Subject(design, simulator="icarus").answer_frames(frames)[0]) == 1


@slow
def test_a_mux_that_keeps_some_components():
    subject = Subject(exported("mux", arch="paper", users=7, keep=(2, 3)))
    assert subject.run(subject.standard(4)).cycles > 100


@slow
@pytest.mark.parametrize("core", ENDS)
@pytest.mark.parametrize("values", [{"users": 3}, {}, {"format": "packed"}], ids=str)
def test_all_is_proved_and_it_equals_the_compiled_core(core, values):
    verdicts = {verdict.claim: verdict.result for verdict in prove(core, arch="paper", **values)}
    assert set(verdicts.values()) == {"proved"}
    assert {"axis: equals its definition", "axis: equals the compiled core"} < set(verdicts)


@slow
@pytest.mark.parametrize("core", ENDS)
def test_a_datapath_over_another_polynomial_fails_the_bench_and_the_proofs(core):
    broken = mistaken(exported(core, arch="paper", users=7), poly=13)
    with pytest.raises(GdmuxError, match="mismatch"):
        Subject(broken).run(Subject(broken).standard(4))
    with pytest.raises(GdmuxError, match="differs from the compiled core"):
        multiplex.compiled(Prover(broken))


@slow
def test_each_box_of_the_paper_is_a_module():
    def modules(core):
        text = exported(core, arch="paper").design.text
        return set(re.findall(rf"^module gdmux_{core}__core__paper_{core}__(\w+)", text, re.M))

    def transform(name):
        parts = (f"{name}__{part}_{i}" for part in ("generator", "multiplier") for i in range(15))
        return {name, *parts}

    squared = (k for coset in SCHEME.cosets for k in coset[:-1])
    assert modules("mux") == transform("ffft") | {"selection"}
    assert modules("demux") == transform("ifft") | {
        "recovery",
        *(f"recovery__squarer_{k}" for k in squared),
    }


def unreadable_names(text):
    """Those with no word, with a number that counts nothing, or with a LUT's table in hex."""
    found = set()
    for module in re.sub(r"//.*", "", text).split("endmodule"):
        names = set(re.findall(r"(?:wire|reg) +(?:\[\d+:0\] +)?(\w+)", module))
        for name in names:
            numbered = re.fullmatch(r"(\w+)_(\d+)", name)
            follows = numbered and f"{numbered[1]}_{int(numbered[2]) - 1}" in names
            counts = follows or (numbered and int(numbered[2]) <= 1)
            if not re.fullmatch(r"[A-Za-z]+(__?[a-z]+)*", numbered[1] if counts else name):
                found.add(name)
    return found


@pytest.mark.parametrize("core", ENDS)
@pytest.mark.parametrize(
    "values",
    [
        {"users": 5, "format": "packed"},
        *(pytest.param(v, marks=slow) for v in ({}, {"users": 9, "format": "packed"})),
    ],
    ids=str,
)
def test_every_signal_has_a_name_that_can_be_read(core, values):
    text = exported(core, arch="paper", **values).design.text
    assert not unreadable_names(text)
    for ports in re.findall(r"(?s)module \w+__multiplier_\d+\((.*?)\);", text):
        assert {"carrier", "symbol", "product"} < set(re.findall(r"\w+", ports))


def test_unreadable_names_are_seen():
    bad = {"port_407_3", "product_1_6ac0", "_08_", "k_24", "final_"}
    assert unreadable_names("".join(f"wire {name};" for name in (*bad, "k_1", "k_2"))) == bad


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Mux(Scheme(guard=4), arch="paper"), "has no guard"),
        (lambda: Demux(Scheme(8, field=9), arch="paper"), r"GF\(9\)"),
        (lambda: Mux(Scheme(), arch="paper", stages=2), "--stages is for --arch parallel"),
        (lambda: Demux(Scheme(), arch="paper", delay="ram"), "--delay is for --arch parallel"),
        (lambda: FFFT(Scheme(), arch="paper"), "one of parallel, serial; not 'paper'"),
    ],
)
def test_what_the_paper_has_not_is_refused(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_vectors_are_those_of_the_serial_core(gdmux):
    for arch in ("paper", "serial"):
        gdmux("vectors demux --frames 8 -o", arch, "--arch", arch)
    for stored in Path("serial").glob("*.hex"):
        assert Path("paper", stored.name).read_text() == stored.read_text()
    assert "has no guard" in gdmux("vectors mux --arch paper --guard 4 -o no", status=2).stderr


@slow
def test_its_vector_set_is_run_on_it(gdmux):
    gdmux("vectors demux --frames 8 --arch paper -o set")
    assert "PASS" in gdmux("sim demux --vectors set").stdout


@pytest.mark.parametrize("simulator", ["icarus", pytest.param("verilator", marks=slow)])
def test_the_waves_hold_every_quantity_of_example_1(simulator, tmp_path):
    if simulator == "icarus" and not shutil.which("iverilog"):
        pytest.skip("Icarus is not installed")
    waves, n = sampled(write_waves(tmp_path, simulator)[0]), SCHEME.users
    field, carriers, spectrum = SCHEME.field, SCHEME.carriers(), SCHEME.ffft(USERS)

    def of_users(name, start, clocks=n):
        return np.array([waves[f"paper_{name}_{i}"][start : start + clocks] for i in range(n)])

    def where(flag, name):
        return [
            v
            for v, high in zip(waves[f"paper_{name}"], waves[f"paper_{flag}"], strict=True)
            if high
        ]

    start = waves["paper_mux.k"].index(1) - 1
    assert of_users("mux.ffft.v", start, 1).T.tolist() == [list(USERS)]
    assert np.array_equal(of_users("mux.ffft.carrier", start), carriers)
    assert np.array_equal(of_users("mux.ffft.product", start + 2), SCHEME.ffft(np.diag(USERS)))
    assert where("mux.selection.step", "mux.selection.k") == list(range(n))
    assert where("mux.selection.step", "mux.selection.V_k") == spectrum.tolist()
    assert where("mux.selection.sending", "mux.selection.V_comp") == [1, 0, 7, 6, 7]

    start = waves["paper_demux.ifft.step"].index(1)
    products = field.multiply(spectrum, field.inverse(carriers))
    assert of_users("demux.recovery.V", start + n, 1).T.tolist() == [spectrum.tolist()]
    assert where("demux.ifft.step", "demux.ifft.V_k") == spectrum.tolist()
    assert np.array_equal(of_users("demux.ifft.carrier", start), field.inverse(carriers))
    assert np.array_equal(of_users("demux.ifft.product", start + 2), products)
    sums = np.bitwise_xor.accumulate(products, axis=1)
    assert np.array_equal(of_users("demux.ifft.sum", start + 3), sums)
    done = waves["paper_demux.done"].index(1)
    assert of_users("demux.ifft.v", done, 1).T.tolist() == [list(USERS)]


@pytest.mark.slow
def test_the_demo_writes_a_save_file_in_the_papers_order_and_notation(gdmux):
    report = json.loads(gdmux("demo --arch paper --waves --json").stdout)
    assert report["examples"][1]["stages"][0]["output"] == [1, 11]
    dump, saved, powers = (Path(name).absolute() for name in report["waves"])
    lines = saved.read_text().splitlines()
    assert f'[dumpfile] "{dump}"' in lines
    traces = [trace for group in groups().values() for trace in group]
    listed = [line for line in lines if ".core." in line]
    assert [re.sub(r".*\.core\.|\[.*", "", line) for line in listed] == [t.path for t in traces]
    assert lines.count(f"^1 {powers}") == sum(trace.is_symbol for trace in traces)
    assert "7 α^10" in powers.read_text(encoding="utf-8").splitlines()
