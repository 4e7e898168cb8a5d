"""The package's shape."""

import subprocess
import sys

import networkx as nx

import netrevloc as nrl
from tests.support import GRAPHS, ROOT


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
