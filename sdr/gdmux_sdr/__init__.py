"""Files and frames through an SDR or a sound card. Names not listed here are private."""

from typing import TYPE_CHECKING

from gdmux.lazy import lazy_names

__all__ = [
    "Arrival",
    "Demodulated",
    "Received",
    "Sent",
    "demodulate",
    "modulate",
    "receive",
    "send",
]

if TYPE_CHECKING:
    from .demodulating import Demodulated, demodulate
    from .receiving import Received, receive
    from .sending import Sent, modulate, send
    from .transfer.drafts import Arrival
else:
    __getattr__ = lazy_names(
        __name__,
        {
            "Arrival": "transfer.drafts",
            "Demodulated": "demodulating",
            "Received": "receiving",
            "Sent": "sending",
            "demodulate": "demodulating",
            "modulate": "sending",
            "receive": "receiving",
            "send": "sending",
        },
    )
