"""liquid-dsp, through its shared library."""

import ctypes
import ctypes.util
from ctypes import byref, c_uint, c_void_p

import numpy as np
import pytest


class Liquid:
    """One of liquid-dsp's objects."""

    def __init__(self, kind, *arguments):
        self._kind, create = kind, getattr(self.library(), f"{kind}_create")
        create.restype = c_void_p
        self._handle = c_void_p(create(*arguments))

    @staticmethod
    def library():
        return ctypes.CDLL(
            ctypes.util.find_library("liquid") or pytest.skip("liquid-dsp is not installed")
        )

    def call(self, method, *arguments):
        getattr(self.library(), f"{self._kind}_{method}")(self._handle, *arguments)

    def run(self, method, samples, counts=True):
        taken, given = np.array(samples, np.complex64), np.zeros(2 * len(samples), np.complex64)
        count = c_uint(len(taken))
        more = [byref(count)] if counts else []
        self.call(
            method, c_void_p(taken.ctypes.data), len(taken), c_void_p(given.ctypes.data), *more
        )
        return given[: count.value]
