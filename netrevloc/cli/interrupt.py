"""Ctrl-C, which may come before anything else is imported."""

import os
import sys

INTERRUPTED = 130


def leave_interrupted() -> None:
    print("Interrupted.", file=sys.stderr, flush=True)
    os._exit(INTERRUPTED)  # A solver's thread may still be running, and cannot be stopped.
