import os
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

import netrevloc as nrl
from netrevloc._util import notices
from netrevloc.solvers import dask_runner as cluster
from netrevloc.solvers import ranking
from netrevloc.spaces.network.engine.scorer import SweepScorer
from tests.support import ROOT, TABLE_1, TOWN, street_grid

LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": "127.0.0.1:0",
    "worker_dashboard_address": "127.0.0.1:0",
}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("cluster"))
        with (
            LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as local,
            Client(local) as opened,
        ):
            yield opened


def count_arrivals(dask_worker):
    """From now on, count how often this process unpacks a scorer."""
    dask_worker.arrivals = 0

    def unpack(scorer, state):
        dask_worker.arrivals += 1
        vars(scorer).update(state)

    SweepScorer.__setstate__ = unpack


def test_the_same_ranking_with_the_network_sent_once_to_each_worker(client, engine):
    network = nrl.Network.from_networkx(street_grid(40))
    client.run(count_arrivals)
    plugins = client.run(lambda dask_worker: set(dask_worker.plugins))
    spread = nrl.compare_facilities(network, "20%", scheduler=client, unreachable="drop")
    assert spread.to_dict() == nrl.compare_facilities(network, "20%", unreachable="drop").to_dict()
    assert list(client.run(lambda dask_worker: dask_worker.arrivals).values()) == [1, 1]
    assert all(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
    assert client.run(lambda dask_worker: set(dask_worker.plugins)) == plugins


@pytest.mark.parametrize("source", [TOWN, TABLE_1])
def test_by_address(source, client, run):
    command = "compare", source, "--budget", "20%", "--top", "all"
    assert run.json(*command, "--scheduler", client.scheduler.address) == run.json(*command)


def test_a_worker_killed_mid_run_changes_nothing(client, monkeypatch):
    monkeypatch.setattr(ranking, "_LARGEST_ROUND", 300)
    network = nrl.Network.from_networkx(street_grid(30))
    alone = nrl.compare_facilities(network, "20%", top="all", unreachable="drop")
    victims = list(client.run(os.getpid).values())[:1]

    @contextmanager
    def kill_on_progress(_label, _total):
        yield lambda _done: victims and os.kill(victims.pop(), signal.SIGKILL)

    token = notices.progress_display.set(kill_on_progress)
    try:
        spread = nrl.compare_facilities(
            network, "20%", top="all", scheduler=client, unreachable="drop"
        )
    finally:
        notices.progress_display.reset(token)
    assert not victims
    assert spread.ranking == alone.ranking


@pytest.mark.parametrize("listening", [False, True], ids=["refuses", "stays silent"])
def test_a_scheduler_that_does_not_answer(listening, run, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        if listening:
            ours.listen()
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        message = run.error("compare", TOWN, "--budget", 1, "--scheduler", address)
    assert f"No Dask scheduler answers at '{address}'" in message


def test_a_scheduler_without_workers(run, monkeypatch):
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 0.2)
    with LocalCluster(n_workers=0, **LOOPBACK) as empty:
        assert "no workers" in run.error(
            "compare", TOWN, "--budget", 1, "--scheduler", empty.scheduler_address
        )


@contextmanager
def worker_with(client, file, addition):
    """A further worker, on a copy of the package with a line added to one file."""
    shutil.copytree(ROOT / "netrevloc", "copy/netrevloc", ignore=shutil.ignore_patterns("*.pyc"))
    with Path("copy/netrevloc", file).open("a") as source:
        source.write(addition + "\n")
    command = [sys.executable, "-m", "distributed.cli.dask_worker", client.scheduler.address]
    command += ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
    command += ["--no-dashboard", "--no-nanny", "--nthreads", "1"]
    before = set(client.nthreads())
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join([".", *sys.path])}
    with subprocess.Popen(command, cwd="copy", env=environment) as process:
        try:
            client.wait_for_workers(len(before) + 1, timeout=60)
            (address,) = set(client.nthreads()) - before
            yield address
        finally:
            process.kill()


@pytest.fixture
def empty_cluster():
    with LocalCluster(n_workers=0, **LOOPBACK) as local, Client(local) as opened:
        yield opened


@pytest.mark.parametrize(
    ("file", "addition", "fault"),
    [
        ("__init__.py", "raise ModuleNotFoundError('netrevloc')", "has none"),
        ("__init__.py", "__version__ = '0.0.1'", "has 0.0.1"),
        ("solvers/knapsack.py", "SLACK = 0.5", "has other code"),
        ("solvers/dask_runner.py", "del _code_digest", "has other code"),
    ],
    ids=["none", "another version", "another commit", "a commit without the check"],
)
def test_a_worker_with_another_installation(file, addition, fault, empty_cluster, run):
    with worker_with(empty_cluster, file, addition) as address:
        scheduler = empty_cluster.scheduler.address
        message = run.error("compare", TOWN, "--budget", 1, "--scheduler", scheduler)
        assert f"{address} {fault}" in " ".join(message.split())
        assert not any(
            empty_cluster.run(lambda dask_worker: dask_worker.state.executed_count).values()
        )


def test_a_worker_with_other_code_that_joins_after_the_check(empty_cluster, monkeypatch):
    monkeypatch.setattr(cluster, "_check_installations", lambda _client: None)
    with (
        worker_with(empty_cluster, "solvers/knapsack.py", "SLACK = 0.5"),
        pytest.raises(nrl.NetrevlocError, match=r"^Each Dask worker needs .* has other code"),
    ):
        nrl.compare_facilities(nrl.read_network(TOWN), 1, scheduler=empty_cluster)


def test_a_worker_with_the_same_code_in_another_folder(empty_cluster, run):
    command = "compare", TOWN, "--budget", 1
    with worker_with(empty_cluster, "__init__.pyi", ""):
        spread = run.json(*command, "--scheduler", empty_cluster.scheduler.address)
    assert spread == run.json(*command)
