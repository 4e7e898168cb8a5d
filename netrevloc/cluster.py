"""Scoring sites on a Dask cluster."""

import pickle
import time
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np

from netrevloc.arrays import Ints
from netrevloc.background import in_background
from netrevloc.errors import NetrevlocError
from netrevloc.extras import require
from netrevloc.phrases import printable, quote
from netrevloc.ranking import Runner, Scorer, Scores, in_batches

CONNECT_SECONDS = 5
# Long enough for a killed worker to be started again.
WORKER_SECONDS = 15
_TASKS_PER_THREAD = 2


@contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """A client for an address. A client that the user made is used as it is, and left open."""
    distributed = require("distributed", "Working on a Dask cluster")
    with ExitStack() as stack:
        if isinstance(scheduler, distributed.Client):
            client = scheduler
        else:
            client = stack.enter_context(_connect(distributed, scheduler))
        _await_threads(client)
        yield client


def cluster_runner(client: Any) -> Runner:
    sent: dict[Scorer, Any] = {}

    def run(scorer: Scorer, sites: Ints, rivals: Ints) -> Iterator[Scores]:
        tasks = _TASKS_PER_THREAD * _await_threads(client)
        size = scorer.width * -(-len(sites) // (scorer.width * tasks))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            if scorer not in sent:
                # Unlike scattered data, a task is run again if every worker that held it dies.
                sent[scorer] = client.submit(pickle.loads, pickle.dumps(scorer), pure=False)
            shared = client.submit(np.asarray, rivals, pure=False)
            futures = [
                client.submit(_score, sent[scorer], share, shared, pure=False)
                for share in in_batches(sites, size)
            ]
        for future in futures:
            yield _result(client, future)

    return run


def _score(scorer: Scorer, sites: Ints, rivals: Ints) -> Scores:
    values, floor = [], np.zeros(len(rivals))
    for batch in in_batches(sites, scorer.width):
        scores = scorer(batch, rivals)
        values.append(scores.values)
        np.maximum(floor, scores.floor, out=floor)
    return Scores(np.concatenate(values), floor)


def _connect(distributed: Any, scheduler: Any) -> Any:
    address = str(getattr(scheduler, "scheduler_address", scheduler))
    try:
        if not address.rpartition(":")[2].isdigit() and not address.startswith("inproc://"):
            raise ValueError("it has no port")
        # Dask's own timeout does not cover a port that accepts the call and then stays silent.
        options = {"timeout": CONNECT_SECONDS, "set_as_default": False}
        connecting = in_background(lambda: distributed.Client(address, **options))
        return connecting.result(CONNECT_SECONDS + 1)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise NetrevlocError(
            f"No Dask scheduler answers at {quote(address)} ({printable(error) or 'no reply'}). "
            "Start one with `dask scheduler`, and give the address that it prints, as in "
            "tcp://127.0.0.1:8786."
        ) from error


def _await_threads(client: Any) -> int:
    deadline = time.monotonic() + WORKER_SECONDS
    while client.status == "running":
        try:
            threads = int(sum(client.nthreads().values()))
        except OSError:
            break
        if threads:
            return threads
        if time.monotonic() > deadline:
            raise NetrevlocError(
                "The Dask scheduler has no workers. Start some with `dask worker ADDRESS`."
            )
        time.sleep(0.2)
    raise NetrevlocError("The connection to the Dask scheduler is closed. Check that it runs.")


def _result(client: Any, future: Any) -> Scores:
    while True:
        try:
            return Scores(*future.result(timeout=2))
        except TimeoutError:
            _await_threads(client)
        except Exception as error:
            raise NetrevlocError(
                f"The Dask cluster failed ({printable(repr(error))}). Check that it still runs, "
                "and that each worker has this version of netrevloc and enough memory."
            ) from error
