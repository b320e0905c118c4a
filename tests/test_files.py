import signal
import sys

import pytest

from gdmux import InputError
from gdmux.files import TERMINATING, check_output, replacing, write_files
from support import shell


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path):
    (tmp_path / "out").write_text("old")

    def fail():
        with replacing(tmp_path / "out") as file:
            file.write(b"new")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fail()
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out", "old")]


KILLED_WHILE_WRITING = """
import signal, sys
from pathlib import Path
from gdmux.files import replacing

signal.signal(number := int(sys.argv[1]), signal.SIG_DFL)
with replacing(Path("out")), replacing(Path("other")):
    signal.raise_signal(number)
"""


@pytest.mark.parametrize("number", TERMINATING)
def test_a_signal_that_ends_the_program_leaves_no_draft(tmp_path, number):
    (tmp_path / "out").write_text("old")
    result = shell(sys.executable, "-c", KILLED_WHILE_WRITING, int(number), cwd=tmp_path)
    assert result.returncode == -number
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out", "old")]


def test_the_signals_are_left_as_they_were(tmp_path):
    before = list(map(signal.getsignal, TERMINATING))
    write_files(tmp_path, {"a": "1", "b": "2"})
    assert list(map(signal.getsignal, TERMINATING)) == before


def test_files_are_written_all_or_none(tmp_path):
    (tmp_path / "b").mkdir()
    with pytest.raises(InputError, match="is a folder"):
        write_files(tmp_path, {"a": "1", "b": "2"})
    assert not (tmp_path / "a").exists()


def test_an_input_is_recognised_through_a_link(tmp_path):
    (tmp_path / "in").write_text("data")
    (tmp_path / "link").symlink_to(tmp_path / "in")
    with pytest.raises(InputError, match="is an input"):
        check_output(tmp_path / "link", [tmp_path / "in"])
    with pytest.raises(InputError, match="is not a folder"):
        check_output(tmp_path / "in" / "below")
