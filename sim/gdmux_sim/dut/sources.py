"""A user's files as one Verilog text, which the tools get in a scratch folder.

So they never see a path of the user's, and write nothing beside the user's files.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from gdmux import InputError
from gdmux.files import require_file
from gdmux.tools import tail
from gdmux_hdl.verilog.convert import TIMESCALE

DESIGN = "design.v"
MOST_BYTES = 64 << 20
COMPILE_SECONDS = 120
NAME = r"[A-Za-z_][A-Za-z0-9_$]*"

_COMMENT_OR_STRING = re.compile(r'//[^\n]*|/\*.*?\*/|"(?:\\.|[^"\\\n])*"', re.S)
_INCLUDE = re.compile(r'^\s*`include\s*"([^"]+)"(.*)')
_MEMORY_FILE = re.compile(r'(\$readmem[bh]\s*\(\s*)"([^"]+)"')
_MODULE = re.compile(rf"\bmodule\s+(?:automatic\s+)?({NAME})(.*?)\bendmodule\b", re.S)
_NO_PORTS = re.compile(r"\s*(#\s*\([^;]*\)\s*(?=\(\s*\)\s*;))?(\(\s*\))?\s*;")
_COMPLAINT = re.compile(r"(?i)\berror\b|\bsorry\b|not found")


def read(path: Path) -> str:
    require_file(path, MOST_BYTES)
    return path.read_text("utf-8-sig", "replace")


@dataclass
class Sources:
    lines: list[str] = field(default_factory=list)
    places: list[str] = field(default_factory=list)
    """For each line, the user's file and line that it came from."""
    data: dict[str, bytes] = field(default_factory=dict)
    """The files that $readmemh reads, by the names that the text now has for them."""
    files: list[Path] = field(default_factory=list)
    """All that were read."""

    @property
    def text(self) -> str:
        return "\n".join(self.lines) + "\n"

    def add_text(self, text: str, place: str) -> None:
        self.lines += (lines := text.splitlines())
        self.places += [place] * len(lines)

    def add_macros(self, macros: Mapping[str, str]) -> None:
        for name, value in macros.items():
            self.add_text(f"`define {name} {value}", f"--define {name}")

    def add_file(self, path: Path, folders: Sequence[Path], within: Sequence[Path] = ()) -> None:
        """With what it includes. That is sought beside it, and then in `folders`."""
        text = read(path)
        self.files.append(path)
        if not within:
            self.add_text(TIMESCALE, str(path))

        def find(name: str) -> Path | None:
            return next(filter(Path.is_file, (f / name for f in (path.parent, *folders))), None)

        def with_data(call: re.Match[str]) -> str:
            if (found := find(call[2])) is None:
                return call[0]
            require_file(found, MOST_BYTES)
            self.files.append(found)
            self.data[name := f"memory{len(self.data)}.txt"] = found.read_bytes()
            return f'{call[1]}"{name}"'

        chain = [*within, path.resolve()]
        pairs = zip(text.split("\n"), _without_comments(text).split("\n"), strict=True)
        for number, (line, code) in enumerate(pairs, 1):
            # A file that is not found may be under an `ifdef, so the tool judges that.
            if (include := _INCLUDE.match(code)) and (found := find(include[1])):
                if found.resolve() not in chain:
                    self.add_file(found, folders, chain)
                line = line[include.end(1) + 1 :]
            self.lines.append(_MEMORY_FILE.sub(with_data, line))
            self.places.append(f"{path}:{number}")

    def _modules(self) -> Iterator[re.Match[str]]:
        return _MODULE.finditer(_COMMENT_OR_STRING.sub(_blank, self.text))

    def drop_benches(self) -> None:
        """A module without ports is a test bench, which would drive the design and end the run."""
        text = self.text
        for module in self._modules():
            if _NO_PORTS.match(module[2]) and not _is_used(module[1], self._modules()):
                # Its directives may matter to what follows.
                start, end = module.span()
                blanked = re.sub(r"(?m)^(?!\s*`(define|if|els|endif)).*", _blank, text[start:end])
                text = text[:start] + blanked + text[end:]
        self.lines = text.split("\n")[:-1]

    def tops(self) -> list[str]:
        """The modules that nothing instantiates."""
        modules = list(self._modules())
        return [name for name in self.names() if not _is_used(name, iter(modules))]

    def names(self) -> list[str]:
        return list(dict.fromkeys(module[1] for module in self._modules()))

    def write(self, folder: Path, more: str = "") -> None:
        (folder / DESIGN).write_text(self.text + more, "utf-8")
        for name, content in self.data.items():
            (folder / name).write_bytes(content)

    def located(self, log: str) -> str:
        """A tool's words, with the user's files and lines in the place of ours."""

        def place(match: re.Match[str]) -> str:
            return self.places[min(max(int(match[1]), 1), len(self.places)) - 1]

        return re.sub(rf"(?:\./)?{re.escape(DESIGN)}:(\d+)(?::\d+)?", place, log)

    def refusal(self, tool: str, log: str) -> InputError:
        return refusal(tool, self.located(log))


def refusal(tool: str, log: str) -> InputError:
    """With the tool's first error."""
    first = next(filter(_COMPLAINT.search, log.splitlines()), None) or tail(log, 5)
    return InputError(f"{tool} cannot compile the design:\n  {first.removeprefix('%Error: ')}")


def _blank(match: re.Match[str]) -> str:
    return re.sub(r"[^\n]", " ", match[0])


def _without_comments(text: str) -> str:
    return _COMMENT_OR_STRING.sub(lambda m: m[0] if m[0][0] == '"' else _blank(m), text)


def _is_used(name: str, modules: Iterator[re.Match[str]]) -> bool:
    instance = re.compile(rf"(?<![\w$.]){re.escape(name)}(\s*#|\s+(\\\S+|{NAME})\s*[(\[])")
    return any(module[1] != name and instance.search(module[2]) for module in modules)


def only_top(candidates: Sequence[str]) -> str:
    if not candidates:
        raise InputError("the files of --dut hold no module or entity with ports")
    if len(candidates) > 1:
        choices = " or ".join(f"--top {name}" for name in candidates)
        raise InputError(f"more than one module could be the design; give {choices}")
    return candidates[0]
