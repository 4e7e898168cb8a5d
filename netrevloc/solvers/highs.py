"""Calls to HiGHS, kept quiet and open to Ctrl-C."""

import ctypes
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from netrevloc._util.background import Answer, in_background

_one_at_a_time = threading.Lock()


def run_highs(solve: Callable[[], Answer]) -> Answer:
    """Signals wait for compiled code to return, so it runs in a thread that can be abandoned."""
    with _one_at_a_time, _muted_output():
        return in_background(solve).result()


@contextmanager
def _muted_output() -> Iterator[None]:
    """HiGHS writes debug lines to the process's own standard output, past `sys.stdout`."""
    if sys.__stdout__ is None or sys.__stdout__.closed:
        yield
        return
    sys.__stdout__.flush()
    original, nowhere = os.dup(1), os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    try:
        yield
    finally:
        if os.name == "posix":  # C's buffer would be written later, to the restored output.
            ctypes.CDLL(None).fflush(None)
        os.dup2(original, 1)
        os.close(original)
        os.close(nowhere)
