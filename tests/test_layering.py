"""Who may import whom, as docs/architecture.md says."""

import ast
import re
from functools import cache
from graphlib import CycleError, TopologicalSorter

import pytest

from support import ROOT

LAYERS = [
    "gdmux",
    "gdmux_sdr",
    "gdmux_hdl",
    "gdmux_sim",
    "gdmux_synth",
    "gdmux_boards",
    "gdmux_cli",
]


@cache
def sources():
    """By the parts of each module's name."""
    paths = (path for package in LAYERS for path in ROOT.glob(f"*/{package}/**/*.py"))
    return {p.relative_to(ROOT).with_suffix("").parts[1:]: ast.parse(p.read_text()) for p in paths}


def imports(module, tree):
    """The modules that it imports, wherever it does."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (tuple(alias.name.split(".")) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            above = module[: -node.level] if node.level else ()
            base = (*above, *filter(None, (node.module or "").split(".")))
            for alias in node.names:
                inner = (*base, alias.name)
                yield inner if {inner, (*inner, "__init__")} & sources().keys() else base


def edges(modules):
    return {(module, used) for module, tree in modules.items() for used in imports(module, tree)}


@cache
def project_edges():
    return edges(sources())


def offered():
    page = (ROOT / "docs/architecture.md").read_text()
    rows = re.findall(r"^\| `(gdmux\w*)` \| (.*) \|$", page, re.M)
    return {
        (package, *name.split("."))
        for package, text in rows
        for name in re.findall("`(.*?)`", text)
    }


def not_offered(pairs):
    crossing = {used for module, used in pairs if used[0] in LAYERS and used[0] != module[0]}
    offers = offered()
    return {used for used in crossing if len(used) > 1 and not {used[:2], used[:3]} & offers}


def folder_order(pairs, depth=2):
    """Of the modules and folders that have `depth` parts in their names."""
    graph = {}
    for module, used in pairs:
        if used[0] == module[0] and len(used) > 1 and used[:depth] != module[:depth]:
            graph.setdefault(module[:depth], set()).add(used[:depth])
    return list(TopologicalSorter(graph).static_order())


@pytest.mark.parametrize("package", LAYERS)
def test_a_package_imports_only_those_below_it(package):
    banned = {"galois", "komm", "reedsolo", *LAYERS[LAYERS.index(package) + 1 :]}
    banned |= {"amaranth"} if package in LAYERS[:2] else set()
    banned |= {"cocotb"} if package in LAYERS[:3] else set()
    imported = {used[0] for module, used in project_edges() if module[0] == package}
    assert imported
    assert not imported & banned


def test_a_package_takes_only_what_another_offers_and_all_of_that_is_taken():
    pairs = project_edges()
    assert not_offered(pairs) == set()
    taken = {used[:depth] for module, used in pairs if used[0] != module[0] for depth in (2, 3)}
    assert offered() - taken == set()


def test_no_folders_of_a_package_import_each_other():
    order = folder_order(project_edges())
    assert order.index(("gdmux_hdl", "flow")) < order.index(("gdmux_hdl", "logic"))


@pytest.mark.parametrize("depth", [3, 4])
def test_nothing_in_the_hardware_imports_in_a_circle(depth):
    hardware = {pair for pair in project_edges() if pair[0][0] == "gdmux_hdl"}
    assert len(folder_order(hardware, depth)) > 50


def test_a_subject_has_one_folder_name_everywhere():
    page = (ROOT / "docs/architecture.md").read_text()
    subjects = re.findall(r"`(\w+)/`", re.search(r"(?s)The subjects (.*?) have the same", page)[1])
    assert len(subjects) == 5
    places = "model/gdmux", "hdl/gdmux_hdl", "tests"
    assert [(p, s) for p in places for s in subjects if not (ROOT / p / s).is_dir()] == []


def test_a_circle_and_a_private_import_are_noticed():
    back = {("gdmux_hdl", "flow", "new"): ast.parse("from ..logic import tables")}
    with pytest.raises(CycleError):
        folder_order(edges(sources() | back))
    prying = {("gdmux_cli", "new"): ast.parse("from gdmux_sim.bench.cycles import predict")}
    assert not_offered(edges(prying)) == {("gdmux_sim", "bench", "cycles")}
