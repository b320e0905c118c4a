"""What a proof is asked, and what comes of it."""

from collections.abc import Callable
from dataclasses import dataclass

from gdmux import GdmuxError

Claims = dict[str, Callable[[], str]]
"""For each claim, its proof, which says what it established. A `GdmuxError` is its failure."""


class NotAttemptedError(GdmuxError):
    """The claim is beyond the method. The message says why, and what to do instead."""


@dataclass(frozen=True)
class Verdict:
    """What became of one `claim`. `detail` says how far the proof reaches, or what is wrong."""

    claim: str
    result: str
    """One of "proved", "failed" and "not attempted"."""
    detail: str
    counterexample: dict[str, list[int | None]] | None = None
    """For a design of your own that fails: an `input`, and the values `expected` and `seen`."""
    diagnosis: str | None = None
    """The mistake in it, if one explains all that was seen."""


def left_out(reason: str) -> Callable[[], str]:
    """In the place of a proof that there is not."""

    def refuse() -> str:
        raise NotAttemptedError(reason)

    return refuse
