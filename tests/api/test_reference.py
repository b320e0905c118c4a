"""docs/python.md is the reference for the public names."""

import doctest
import importlib
import inspect
import re

import pytest

from support import ROOT

PAGE = ROOT / "docs/python.md"
PACKAGES = ("gdmux", "gdmux_sdr", "gdmux_hdl", "gdmux_sim", "gdmux_synth", "gdmux_boards")


def public(package):
    module = importlib.import_module(package)
    if hasattr(module, "__all__"):
        return {name: getattr(module, name) for name in module.__all__}
    return {name: value for name, value in vars(module).items() if inspect.isclass(value)}


@pytest.mark.slow
def test_its_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.testfile(str(PAGE), module_relative=False, encoding="utf-8")
    assert failed == 0
    assert attempted > 20


@pytest.mark.parametrize("package", PACKAGES)
def test_it_lists_every_public_name(package):
    listed = set(re.findall(r"`(?:\w+\.)?(\w+)[`(]", PAGE.read_text(encoding="utf-8")))
    assert public(package)
    assert set(public(package)) - listed == set()


@pytest.mark.parametrize("package", PACKAGES)
def test_every_public_name_has_a_docstring(package):
    missing = []
    for name, value in public(package).items():
        members = vars(value).items() if inspect.isclass(value) else ()
        parts = {name: value} | {
            f"{name}.{key}": member
            for key, member in members
            if not key.startswith("_") and (callable(member) or isinstance(member, property))
        }
        missing += [title for title, part in parts.items() if not part.__doc__]
    assert missing == []
