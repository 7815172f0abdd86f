"""What some tests need of the operating system."""

import multiprocessing
import sys

import pytest

needs_posix = pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX system")
needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")


def fork(function):
    """Start a function in a copy of this process."""
    if sys.platform != "linux":
        pytest.skip("Windows has no fork, and the system libraries of macOS do not survive one")
    process = multiprocessing.get_context("fork").Process(target=function)
    process.start()
    return process
