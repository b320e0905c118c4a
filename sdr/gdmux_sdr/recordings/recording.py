"""A signal that is being read."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gdmux.algebra.field import Array

BLOCK = 1 << 16


@dataclass
class Recording:
    name: str
    files: tuple[Path, ...]
    blocks: Iterator[Array] = field(default_factory=lambda: iter(()))
    """[sample, channel], complex unless it `is_real`, at any scale."""
    is_real: bool = False
    channels: int = 1
    length: int = 0
    """In samples; 0 if unknown."""
    sample_rate: float | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    """The options with which gdmux wrote it, if it says so."""
    problems: list[str] = field(default_factory=list)
    """What is wrong with it, but leaves something to read. It is whole once the blocks are."""
    suspicion: str | None = None
    """What may be wrong with it, to be told if it gives nothing."""

    @property
    def is_audio(self) -> bool:
        """For certain. Two real channels may be either stereo, or I and Q."""
        return self.is_real and self.channels != 2
