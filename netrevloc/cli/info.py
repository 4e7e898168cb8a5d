"""The command that says what was read, and what looks wrong."""

from contextlib import suppress
from dataclasses import replace
from typing import Annotated

from netrevloc._util.phrases import printable
from netrevloc.api.arguments import make_search
from netrevloc.cli.declaring import Option
from netrevloc.cli.options import Json, Source
from netrevloc.cli.terminal import BAD_INPUT, fail, hearing
from netrevloc.display.inspection import inspect
from netrevloc.display.text_layout import Summary
from netrevloc.errors import NetrevlocError, with_flags
from netrevloc.io.export.text import to_json
from netrevloc.io.read import read_input


def info(
    source: Source,
    direction: Annotated[
        str, Option("The travel for which routes are checked. Default: to.", "to|from|round-trip")
    ] = "to",
    json: Json = False,
) -> None:
    """Say what was read: size, pieces, demand, columns, and likely mistakes."""
    options, search = source.options(), make_search(direction, "drop", jobs=1)
    heard: list[tuple[str, str]] = []
    reading, errors = None, ""
    try:
        with hearing(lambda kind, message: heard.append((kind, message))):
            reading = read_input(source.input, options)
    except NetrevlocError as error:
        errors = with_flags(error.message)
        # The network may be sound, and worth describing, though its demand is not.
        if options.demand is not None:
            with suppress(NetrevlocError), hearing(lambda *_: None):
                reading = read_input(
                    source.input, replace(options, demand=None, weight=None, cost=None)
                )
    if reading is None:
        fail(errors, BAD_INPUT)

    found = inspect(reading, options, search.direction, with_clients=not errors)
    notes = [message for kind, message in heard if kind == "note"] + list(
        map(with_flags, found.notes)
    )
    doubts = [message for kind, message in heard if kind == "warning"] + list(
        map(with_flags, found.warnings)
    )
    if json:
        print(
            to_json(
                {**found.figures, "notes": notes, "warnings": doubts, "errors": errors.splitlines()}
            )
        )
    else:
        print(Summary(f"{source.input}: {reading.format}", found.facts).text())
        for heading, lines in (("Notes", notes), ("Worth checking", doubts)):
            if lines:
                print(f"\n{heading}", *(f"  - {printable(line)}" for line in lines), sep="\n")
        print("" if doubts or errors else "\nNothing looks wrong.\n", end="", flush=True)
    if errors:
        fail(errors, BAD_INPUT)
