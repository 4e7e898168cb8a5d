"""The package's shape."""

import ast
import subprocess
import sys

import networkx as nx
import pytest

import netrevloc as nrl
from tests.support import GRAPHS, ROOT

# From the top down. A part may import those in later rows, and none in its own.
LAYERS = [
    {"__main__"},
    {"cli"},
    {"__init__"},
    {"report", "plotting"},
    {"io", "scene"},
    {"questions"},
    {"network", "plane", "cluster", "whole", "reweighting", "summary"},
    {"space"},
    {"clients", "ranking"},
    {"places", "knapsack"},
    {"tables", "highs", "bundled"},
    {"geo", "ids", "limits", "notices"},
    {"extras"},
    {"errors", "arrays", "phrases", "background", "collector"},
]
LAYER_OF = {part: row for row, parts in enumerate(LAYERS) for part in parts}
PACKAGE = ROOT / "netrevloc"


def imported_parts(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "imports are absolute"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            continue
        for package, part, *_ in (f"{name}.__init__".split(".") for name in names):
            if package == "netrevloc":
                yield "__init__" if part.startswith("__") else part


@pytest.mark.parametrize("part", sorted(LAYER_OF))
def test_imports_point_down(part):
    paths = list((PACKAGE / part).rglob("*.py")) or [PACKAGE / f"{part}.py"]
    for path in paths:
        upward = {o for o in imported_parts(path) if o != part and LAYER_OF[o] <= LAYER_OF[part]}
        assert not upward, path


def test_every_part_has_a_layer():
    parts = {
        path.relative_to(PACKAGE).parts[0].removesuffix(".py") for path in PACKAGE.rglob("*.py")
    }
    assert parts == set(LAYER_OF)


def test_the_exported_names_exist_and_are_documented():
    manual = (ROOT / "docs/python.md").read_text()
    for name in nrl.__all__:
        assert getattr(nrl, name).__doc__
        assert name in manual


def test_the_town_is_what_its_script_makes():
    subprocess.run([sys.executable, GRAPHS / "make_town.py", "."], check=True)
    assert nx.utils.graphs_equal(
        nx.read_graphml("town.graphml"), nx.read_graphml(GRAPHS / "town.graphml")
    )
