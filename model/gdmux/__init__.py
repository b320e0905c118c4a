"""The golden model of Galois-field Division Multiplex. Names not listed here are private."""

from .errors import GdmuxError, InputError
from .field import Field
from .scheme import Decoded, Scheme

__all__ = ["Decoded", "Field", "GdmuxError", "InputError", "Scheme"]
