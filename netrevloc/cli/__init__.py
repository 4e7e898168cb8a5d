"""The command line: options in, text out."""

import gc
import os
import sys

from netrevloc._util.collector import collector_paused

INTERRUPTED = 130


def main() -> None:
    try:
        with collector_paused():
            from netrevloc.cli.commands import app

            gc.freeze()  # What imports made is never garbage, now or at exit.
        app(prog_name="netrevloc")
    except KeyboardInterrupt:
        leave_interrupted()


def leave_interrupted() -> None:
    print("Interrupted.", file=sys.stderr, flush=True)
    os._exit(INTERRUPTED)  # A solver's thread may still be running, and cannot be stopped.
