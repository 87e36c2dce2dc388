"""The one door to SciPy's BLAS and LAPACK: pointers for the kernels, and wrappers for Python.

Importing scipy.linalg takes far longer than a small solve, so its extensions are opened by their files. Where that
fails, they are imported as usual.
"""

import ctypes
import os
import sys
from functools import cache
from importlib import import_module
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec, module_from_spec, spec_from_file_location

import numpy as np
from cpython.pycapsule cimport PyCapsule_GetName, PyCapsule_GetPointer
from libc.string cimport memcpy


def extension_path(name):
    return os.path.join(os.path.dirname(find_spec("scipy").origin), "linalg", name + EXTENSION_SUFFIXES[0])


def blas():
    """The routines of scipy.linalg.blas."""
    return _wrappers("blas")


def lapack():
    """The routines of scipy.linalg.lapack."""
    return _wrappers("lapack")


@cache
def _wrappers(library):
    name = f"scipy.linalg._f{library}"
    if name not in sys.modules:
        try:
            return module_from_spec(spec_from_file_location(name, extension_path(f"_f{library}")))
        except ImportError:
            pass
        finally:
            sys.modules.pop(name, None)  # A later import of scipy.linalg would otherwise lack the attribute.
    return import_module(f"scipy.linalg.{library}")


cdef double[::1] aligned_zeros(Py_ssize_t size):
    """Room for the operands of a product. It begins at a cache line, which holds eight numbers."""
    cdef double[::1] room = np.zeros(size + 8)
    return room[(-<size_t>&room[0] // sizeof(double)) % 8 :][:size]


cdef bind(void* pointer, str routine, str library="blas"):
    cdef size_t address
    try:  # The OpenBLAS of SciPy's wheels, to which this extension links, has the prefix.
        function = ctypes.CDLL(extension_path("cython_blas"))[f"scipy_{routine}_"]
        address = ctypes.cast(function, ctypes.c_void_p).value
    except (OSError, AttributeError):
        capsule = import_module(f"scipy.linalg.cython_{library}").__pyx_capi__[routine]
        address = <size_t>PyCapsule_GetPointer(capsule, PyCapsule_GetName(capsule))
    memcpy(pointer, &address, sizeof(address))


bind(&ddot, "ddot")
bind(&dsymv, "dsymv")
bind(&dtrsv, "dtrsv")
bind(&dsyrk, "dsyrk")
bind(&dgemm, "dgemm")
bind(&dtpqrt, "dtpqrt", "lapack")
