"""The flags that the four commands of the radio share."""

from collections.abc import Callable
from typing import Any

import click

from gdmux.link.options import INTERVAL, IQ_BITS, MODULATION
from gdmux.radio.options import CARRIER, ROLLOFF, SAMPLE_RATE, SPS, SYMBOL_RATE
from gdmux_sdr.recordings.kinds import KINDS

from . import flags


def kind_flag(flag: str, text: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    choices = click.Choice(KINDS, case_sensitive=False)
    return click.option(flag, "kind", type=choices, help=f"{text} [default: by its name]")


def link_flags(command: Callable[..., Any]) -> Callable[..., Any]:
    own = MODULATION, IQ_BITS, INTERVAL, ROLLOFF, SPS, SAMPLE_RATE, SYMBOL_RATE, CARRIER
    return flags.scheme(flags.of(*own)(command))
