"""Many tasks on local workers or on a Dask cluster. Only a few are held at a time."""

import threading
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice
from typing import Any

from tandem_mip.base.errors import InputError
from tandem_mip.study.running.task import Record, Task
from tandem_mip.study.running.worker import Worker

CONNECT_SECONDS = 10
POLL_SECONDS = 0.2

_here = threading.local()


def run_locally(tasks: Iterator[Task], count: int) -> Generator[Record, None, None]:
    """Yield each record as it is ready. Closing the generator drops the runs in hand."""
    idle, busy = [Worker() for _ in range(count)], dict[Future[Record], Worker]()
    with ThreadPoolExecutor(count) as threads:
        try:
            while True:
                for task in islice(tasks, len(idle)):
                    worker = idle.pop()
                    busy[threads.submit(worker.run, task)] = worker
                if not busy:
                    return
                for done in wait(busy, POLL_SECONDS, FIRST_COMPLETED).done:
                    idle.append(busy.pop(done))
                    yield done.result()
        finally:
            for worker in [*idle, *busy.values()]:
                worker.close()


def run_on_dask(tasks: Iterator[Task], address: str) -> Generator[Record, None, None]:
    """The scheduler gives the runs of a worker that dies to another."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'dask[distributed]'") from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        pending: Any = distributed.as_completed(loop=client.loop)
        while True:
            room = 2 * sum(client.nthreads().values()) + 2 - pending.count()
            for task in islice(tasks, max(0, room)):
                pending.add(client.submit(_run_here, task, pure=False))
            if pending.is_empty():
                return
            for done in pending.next_batch():
                try:
                    record = done.result()
                except Exception as error:
                    raise InputError(
                        f"The Dask cluster could not finish a run: {error!r}. Each worker needs "
                        "this version of tandem-mip. The same command resumes the study."
                    ) from None
                yield record


def _run_here(task: Task) -> Record:
    """Each Dask thread keeps a process of its own, which ends when the Dask worker does."""
    worker: Worker = vars(_here).setdefault("worker", Worker())
    return worker.run(task)
