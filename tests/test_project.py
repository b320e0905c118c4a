"""The examples and the docs."""

import re
import shutil
import sys

import pytest

import gdmux_hdl
from support import ROOT, icarus, needs_icarus, shell


@pytest.mark.slow
@pytest.mark.parametrize(
    ("script", "last_line"),
    [
        ("amaranth_design.py", "15 users in, 15 users out: all 8 frames match"),
        ("bch_syndromes.py", "bits 3 and 9 flipped: S1 = 2, S3 = 5"),
        ("board_session.py", "retries: 0"),
        ("radio.py", "100% of the good frames are right"),
        ("bridge/eight_streams.py", "all 8 streams brought their bytes"),
    ],
)
def test_python_examples(script, last_line, tmp_path):
    result = shell(sys.executable, ROOT / "examples" / script, cwd=tmp_path)
    assert result.stdout.splitlines()[-1:] == [last_line], result.stderr


@needs_icarus
@pytest.mark.parametrize(
    ("design", "last_words"),
    [
        ("verilog_design.v", "PASS: 100 frames"),
        pytest.param("bridge/eight_streams.v", "PASS: 20 bytes a stream", marks=pytest.mark.slow),
    ],
)
def test_the_verilog_examples(design, last_words, gdmux, tmp_path):
    source = ROOT / "examples" / design
    shutil.copy(source, tmp_path)
    for command in re.findall(r"//   gdmux (export .*)", source.read_text()):
        gdmux(command)
    (files,) = re.findall(r"//   iverilog -o \S+ (.*) &&", source.read_text())
    result = icarus(tmp_path, *files.split())
    assert (result.returncode, result.stdout) == (0, f"{last_words}\n")


@pytest.mark.slow
def test_the_timing_diagrams_are_current():
    assert (
        shell(sys.executable, ROOT / "docs/timing.py").stdout
        == (ROOT / "docs/timing.md").read_text()
    )


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_links_in_the_docs_lead_somewhere():
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md")]
    links = [
        (page.parent / path if path else page, anchor)
        for page in pages
        for path, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text())
    ]
    assert [path for path, _ in links if not path.exists()] == []
    assert [(path, name) for path, name in links if name and name not in anchors(path)] == []
    assert set(pages[1:]) <= {path for path, _ in links}


def test_the_hardware_package_lists_its_cores_and_nothing_else():
    classes = {name for name, value in vars(gdmux_hdl).items() if isinstance(value, type)}
    assert {"Mux", "RSDecoder", "Receiver", "Squarer"} <= classes
    assert sorted(gdmux_hdl.__all__) == sorted(classes)
