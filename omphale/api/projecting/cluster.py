"""Spreading work over the workers of a Dask cluster. They get arrays, and never the study."""

from __future__ import annotations

import asyncio
import pkgutil
import time
import uuid
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from operator import getitem
from typing import Any

from omphale.api.projecting import jobs as local
from omphale.api.projecting.jobs import Job
from omphale.api.simulation.simulating import Mapper
from omphale.errors import InputError, OmphaleError
from omphale.projection.parts import Part, blocks
from omphale.projection.year import Plan

PART_ZONES = 500  # whatever the number of workers
ZONES_AHEAD = 150_000  # whose plans the client holds, at some 8 kB a zone
CONNECTING = 5.0  # seconds to reach the scheduler, then to find a worker
DESERTED = 60.0  # seconds to wait, midway, for a lost worker's successor
# NumPy's random numbers, and its last digits, may change with its version.
VERSIONS = {"Omphale": "omphale.version:__version__", "NumPy": "numpy:__version__"}
_UNTOUCHED = "Nothing has been stored."


@contextmanager
def connected(scheduler: Any) -> Iterator[Cluster]:
    """The cluster behind an address or a `distributed.Client`. A caller's client is left open."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask, which is not installed. Add it with "
            '`pip install "omphale[cluster]"`, or leave the option out.'
        ) from None
    own = not isinstance(scheduler, distributed.Client)
    client = _client(scheduler) if own else scheduler
    cluster = Cluster(client)
    try:
        if client.status != "running":
            raise InputError("The Dask client is closed. Make another, or give an address.")
        with cluster.faults():
            cluster.check()
            yield cluster
    finally:
        if own:
            client.close()


@contextmanager
def spreading(scheduler: Any, mapper: Mapper) -> Iterator[Mapper]:
    """The `map` of the scheduler's cluster, if there is one."""
    if scheduler is None:
        yield mapper
        return
    if mapper is not map:
        raise InputError("`scheduler` and `mapper` both say where the draws are made. Keep one.")
    with connected(scheduler) as cluster:
        yield cluster.map


class Cluster:
    def __init__(self, client: Any) -> None:
        self.client, self.memory = client, 0
        self.ahead, self.zones_ahead = 1, ZONES_AHEAD

    def check(self) -> None:
        """There are workers, and they would give the very results that this process would."""
        client, address = self.client, self.client.scheduler.address
        deadline = time.monotonic() + CONNECTING
        while not (threads := client.nthreads()):
            if time.monotonic() > deadline:
                raise OmphaleError(
                    f"The scheduler {address} has no workers.\n"
                    f"Start some with `dask worker {address} --nworkers auto --nthreads 1`."
                )
            time.sleep(0.1)
        self.ahead = 2 * sum(threads.values())
        for program, name in VERSIONS.items():
            # The standard library does the asking, since a machine may lack Omphale altogether.
            found = client.run(pkgutil.resolve_name, name, on_error="return")
            for worker, version in found.items():
                _compare(program, version, pkgutil.resolve_name(name), f"The worker {worker}")
        try:  # the scheduler unpickles tasks too
            version = client.run_on_scheduler(pkgutil.resolve_name, VERSIONS["Omphale"])
        except ImportError as error:
            version = error
        _compare("Omphale", version, _versions()["Omphale"], f"The scheduler {address}")
        limits = client.run(_memory_limit).values()
        self.memory = min((limit for limit in limits if limit), default=0)

    def map(self, work: Callable[[int], Any], numbers: Iterable[int]) -> Iterator[Any]:
        """Like the built-in. Few results are under way at once, and `work` is sent once."""
        sent = self._submit("work", partial(_itself, work))
        pending: deque[Any] = deque()
        for number in numbers:
            pending.append(self._submit("draws", partial(_checked, _versions()), sent, number))
            if len(pending) > self.ahead:
                yield self._gather([pending.popleft()])[0]
        while pending:
            yield self._gather([pending.popleft()])[0]

    def split(self, plan: Plan) -> list[Part]:
        return blocks(plan, PART_ZONES)

    def start(self, jobs: Sequence[Job], label: str) -> Iterator[Sequence[Any]]:
        """Each job's results stay on its worker, from which they are fetched a piece at a time."""
        sizes = [job.sizes() for job in jobs]
        if self.memory and (size := max(map(sum, sizes))) > self.memory / 2:
            raise InputError(
                f"{label}: its zones are tied together, so one worker must hold their "
                f"{size / 1e9:.2g} GB of results, in half of its {self.memory / 1e9:.2g} GB.\n"
                "Store less with --every or --ages, give the workers more memory, or leave out "
                "--scheduler."
            )
        held = [self._submit("run", partial(_checked, _versions(), list, job)) for job in jobs]
        return self._fetched(held, _pieces([sum(item) for item in zip(*sizes, strict=True)]))

    @contextmanager
    def faults(self) -> Iterator[None]:
        from distributed import KilledWorker
        from distributed.comm import CommClosedError

        try:
            yield
        except KilledWorker:
            raise OmphaleError(
                f"Several workers died on the same task, most often for lack of memory. "
                f"{_UNTOUCHED}\nGive each worker more memory, and read the workers' logs."
            ) from None
        except (CancelledError, CommClosedError) as error:
            raise OmphaleError(
                f"The scheduler was lost, or cancelled the work. {_UNTOUCHED}\n"
                "Check that it is running, then run the command again."
            ) from error

    def _fetched(self, held: list[Any], pieces: list[slice]) -> Iterator[Sequence[Any]]:
        if len(pieces) == 1:
            yield from zip(*self._gather(held), strict=True)
            return
        for piece in pieces:
            self._wait(held)
            homes = self.client.who_has(held)
            # Dask would not always leave so light a task where its large argument is.
            near = {"allow_other_workers": True, "priority": 1}
            cut = [
                self._submit("piece", getitem, one, piece, workers=homes[one.key] or None, **near)
                for one in held
            ]
            yield from zip(*self._gather(cut), strict=True)

    def _submit(self, kind: str, work: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        """Arrays travel inside the task: unlike scattered data, they outlive a worker."""
        if self.client.status != "running":
            raise CancelledError
        if not options.get("workers"):
            options.pop("allow_other_workers", None)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            key = f"omphale-{kind}-{uuid.uuid4().hex}"
            return self.client.submit(work, *arguments, key=key, **options)

    def _gather(self, futures: list[Any]) -> list[Any]:
        """In the client's event loop, since a plain `gather` could not be given up."""

        async def gather() -> list[Any]:
            return await self.client.gather(futures, asynchronous=True)

        task = asyncio.run_coroutine_threadsafe(gather(), self.client.loop.asyncio_loop)
        try:
            self._wait([task])
            return task.result()
        finally:
            task.cancel()

    def _wait(self, futures: list[Any]) -> None:
        """Dask hands a dead worker's tasks to the others, and with none left it waits for ever."""
        asked = seen = time.monotonic()
        while not all(future.done() for future in futures):
            time.sleep(0.005)
            if self.client.status != "running":
                raise CancelledError
            if time.monotonic() - asked < 1:
                continue
            asked = time.monotonic()
            try:
                seen = asked if self.client.nthreads() else seen
            except OSError as error:
                raise CancelledError from error
            if asked - seen > DESERTED:
                raise OmphaleError(
                    f"The cluster has had no worker for {DESERTED:.0f} seconds. {_UNTOUCHED}\n"
                    "Read the workers' logs, start them again, then run the command again."
                )


def _client(address: Any) -> Any:
    from distributed import Client

    example = "Give the address that `dask scheduler` prints, as in tcp://HOST:8786."
    host, _, port = str(address).rpartition("://")[2].rpartition(":")
    valid = bool(host.strip()) and port.isdecimal() and 0 < int(port) < 2**16
    if not isinstance(address, str) or not valid:
        raise InputError(f"--scheduler cannot be {repr(address)[:120]}. {example}")
    try:
        return Client(address, timeout=CONNECTING, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise OmphaleError(
            f"No Dask scheduler answers at {address}: {str(error).partition(chr(10))[0][:200]}.\n"
            f"Check that it is running. {example}"
        ) from None


def _pieces(sizes: Sequence[int]) -> list[slice]:
    """Runs of items that weigh at most `PIECE_BYTES`, or are one item."""
    pieces, first, weight = [], 0, 0
    for index, size in enumerate(sizes):
        if weight and weight + size > local.PIECE_BYTES:
            pieces.append(slice(first, index))
            first, weight = index, 0
        weight += size
    return [*pieces, slice(first, None)]


def _versions() -> dict[str, str]:
    return {program: pkgutil.resolve_name(name) for program, name in VERSIONS.items()}


def _compare(program: str, theirs: object, ours: str, who: str) -> None:
    if theirs != ours:
        has = f"has {program} {theirs}" if isinstance(theirs, str) else f"cannot import {program}"
        raise OmphaleError(
            f"{who} {has}, and this machine has version {ours}.\n"
            f"Install {program} {ours} there, and start it again."
        )


def _checked(versions: dict[str, str], work: Callable[[Any], Any], argument: Any) -> Any:
    """On a worker, which may have joined since the cluster was checked."""
    for program, version in _versions().items():
        _compare(program, version, versions[program], "A worker")
    return work(argument)


def _itself(value: Any) -> Any:
    return value


def _memory_limit(dask_worker: Any) -> int | None:
    return dask_worker.memory_manager.memory_limit
