"""What was released keeps working, and what it stored still opens.

`surface.json` and the GraphML files were written by commit 5ce33bb, from the files in `graphs/`.
"""

import inspect
import json
from dataclasses import fields
from operator import attrgetter
from pathlib import Path

import pytest

import netrevloc as nrl
from netrevloc.cli.commands import app
from tests.support import GRAPHS

HERE = Path(__file__).parent
SURFACE = json.loads((HERE / "surface.json").read_text())


def keys_of(value, prefix=""):
    if isinstance(value, list):
        return keys_of(value[0], prefix) if value else set()
    if not isinstance(value, dict):
        return set()
    return {key for k, v in value.items() for key in (prefix + k, *keys_of(v, f"{prefix}{k}."))}


@pytest.mark.parametrize("name", SURFACE["functions"])
def test_parameters_keep_their_names_order_and_defaults(name):
    function = attrgetter(name)(nrl)
    now = [
        [p.name, p.kind.name, repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]
    released = SURFACE["functions"][name]
    assert [parameter for parameter in now if parameter in released] == released
    positional = [parameter for parameter in released if parameter[1] != "KEYWORD_ONLY"]
    assert now[: len(positional)] == positional


def test_names_and_members_stay():
    assert set(SURFACE["names"]) <= set(nrl.__all__)
    for name, members in SURFACE["members"].items():
        kind = getattr(nrl, name)
        assert set(members) <= {*dir(kind), *(field.name for field in fields(kind))}


def test_commands_and_flags_stay():
    for command, flags in SURFACE["flags"].items():
        assert set(flags) <= {flag for one in app.commands[command].params for flag in one.opts}


@pytest.mark.parametrize("command", SURFACE["json"])
def test_json_keys_stay(command, run):
    Path("graphs").symlink_to(GRAPHS)
    assert set(SURFACE["json"][command]) <= keys_of(run.json(*command.split()))


@pytest.mark.parametrize("stored", SURFACE["stored"], ids=lambda stored: stored["args"][0])
def test_graphml_of_version_1_gives_the_answers_it_gave(stored, run):
    file, *args = stored["args"]
    found = run.json("solve", HERE / file, *args)
    assert found["objective_after"] == pytest.approx(stored["objective_after"], rel=1e-12)
    assert [row["client"] for row in found["reductions"]] == stored["clients"]
    assert found["median"]["location"] == stored["median"]
