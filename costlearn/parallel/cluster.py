"""Workers on a Dask cluster."""

import logging
import os
import warnings
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.metadata import version
from itertools import cycle
from pathlib import Path
from typing import Any

from costlearn.parallel.task import Origin, dumps, run_sent
from synth.errors import CostlearnError, some_of, warn

try:
    import distributed
except ImportError as missing:
    raise CostlearnError("a cluster needs Dask", "Install it with `pip install 'costlearn[cluster]'`.") from missing

_QUEUED_PER_THREAD = 4  # results wait on the workers until their turn, so few calls may run ahead
_START = (
    "Start `dask scheduler` and `dask worker ADDRESS --nworkers auto --nthreads 1`, and give the scheduler's address."
)


class Cluster:
    def __init__(self, client: distributed.Client) -> None:
        self._client = client

    @classmethod
    @contextmanager
    def at(cls, address: str) -> Iterator["Cluster"]:
        import dask

        timeout = dask.config.get("distributed.comm.timeouts.connect")
        logging.getLogger("distributed").setLevel(logging.CRITICAL)  # it prints tracebacks of what is reported below
        try:
            client = distributed.Client(address, set_as_default=False)
        except (OSError, ValueError) as error:
            raise CostlearnError(f"no Dask scheduler answers at {address!r}", _START) from error
        with client:
            try:
                client.wait_for_workers(1, timeout)
            except TimeoutError as error:
                raise CostlearnError(f"the scheduler at {address!r} has no workers", _START) from error
            _check_workers(client)
            yield cls(client)

    def require_shared(self, path: Path) -> None:
        if blind := [name for name, seen in self._client.run(os.path.exists, path.absolute()).items() if not seen]:
            remedy = "Put it in a folder that every worker has at the same path."
            raise CostlearnError(f"is not seen by the workers {some_of(blind)}", remedy, path)

    @contextmanager
    def running(self, origin: Origin, function: bytes) -> Iterator[Any]:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            # As a task, which the scheduler can run again. Scattered data would be lost with its worker.
            held = self._client.submit(bytes, function, key=origin.token)
        threads = self._client.nthreads()
        # In turn, since Dask would send every call to the worker that holds the function. Idle ones still steal.
        window, turns = _QUEUED_PER_THREAD * max(sum(threads.values()), 1), cycle(list(threads) or [""])

        def run(calls: Sequence[Sequence[Any]]) -> Iterator[tuple[Any, list[str]]]:
            pending: deque[distributed.Future] = deque()
            for call, worker in zip(calls, turns, strict=False):
                place = {"workers": worker, "allow_other_workers": True} if worker else {}
                pending.append(self._client.submit(run_sent, origin, held, dumps(call), pure=False, **place))
                if len(pending) > window:
                    yield _result(pending.popleft())
            while pending:
                yield _result(pending.popleft())

        yield run


def _result(future: distributed.Future) -> Any:
    from concurrent.futures import CancelledError

    try:
        return future.result()
    except distributed.KilledWorker as error:
        raise CostlearnError("one call killed several workers in turn", "Give the workers more memory.") from error
    except CancelledError as error:
        raise CostlearnError("the cluster dropped the work", "Check that its scheduler runs, and try again.") from error


def _check_workers(client: distributed.Client) -> None:
    ours, theirs = version("costlearn"), client.run(version, "costlearn", on_error="return")
    if unlike := [name for name, found in theirs.items() if found != ours]:
        raise CostlearnError(f"the workers {some_of(unlike)} lack costlearn {ours}", "Install that release on them.")
    if max(client.nthreads().values(), default=1) > 1:
        warn("Each Dask worker takes one call at a time. Start one for each core, with `--nthreads 1`.")
