"""The command line: options in, text out."""

import os
import sys

INTERRUPTED = 130


def main() -> None:
    try:
        from netrevloc.cli.commands import app

        app(prog_name="netrevloc")
    except KeyboardInterrupt:
        leave_interrupted()


def leave_interrupted() -> None:
    print("Interrupted.", file=sys.stderr, flush=True)
    os._exit(INTERRUPTED)  # A solver's thread may still be running, and cannot be stopped.
