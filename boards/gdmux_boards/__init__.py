"""Bitstreams, and boards as instruments. Names not listed here are private."""

from .builder import build
from .host.connection import Connection, connect

__all__ = ["Connection", "build", "connect"]
