"""Lets a command that is told to stop finish with what it has."""

import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event

from gdmux import GdmuxError
from gdmux.files import TERMINATING, handling

from .failures import SignalInterrupt

_SAME_REQUEST_SECONDS = 1
"""`timeout` and a closing terminal send their signal twice."""


@contextmanager
def deferred() -> Iterator[Event]:
    """Ctrl-C, `kill` or a closed terminal only sets the event, and interrupts once the block has
    ended. A second one does so at once."""
    stop, first, since = Event(), 0, 0.0

    def note(number: int, _: object) -> None:
        nonlocal first, since
        if not first:
            first, since = number, time.monotonic()
            stop.set()
        elif time.monotonic() - since > _SAME_REQUEST_SECONDS:
            raise SignalInterrupt(number)

    with handling((signal.SIGINT, *TERMINATING), note):
        try:
            yield stop
        except GdmuxError as error:
            if first:
                raise SignalInterrupt(first, f"interrupted; {error}") from error
            raise
    if first:
        raise SignalInterrupt(first)
