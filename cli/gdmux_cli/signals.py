"""The flag that the four commands of the radio share."""

from collections.abc import Callable
from typing import Any

import click

from gdmux_sdr.recordings.kinds import KINDS


def kind_flag(flag: str, text: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    choices = click.Choice(KINDS, case_sensitive=False)
    return click.option(flag, "kind", type=choices, help=f"{text} [default: by its name]")
