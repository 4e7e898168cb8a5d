"""The command line: options in, text out."""

import gc

from netrevloc._util.collector import collector_paused
from netrevloc.cli.interrupt import leave_interrupted


def main() -> None:
    try:
        with collector_paused():
            from netrevloc.cli.commands import app

            gc.freeze()  # What imports made is never garbage, now or at exit.
        app(prog_name="netrevloc")
    except KeyboardInterrupt:
        leave_interrupted()
