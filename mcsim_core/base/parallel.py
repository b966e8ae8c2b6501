"""Long runs in chunks, here or on any executor, with the same answer either way."""

import itertools
import sys
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, wait
from functools import partial
from typing import TypeVar

import numpy as np

from mcsim_core.base.progress import Progress
from mcsim_core.base.seeding import Seed, generator

__all__ = ["TASKS_IN_FLIGHT", "CHUNKS_A_TASK", "run_chunks"]

T = TypeVar("T")
TASKS_IN_FLIGHT = 256  # enough for a cluster's workers, and few enough for memory to stay flat
CHUNKS_A_TASK = 256  # at most: a task must outweigh the cost of sending it


def run_chunks(
    work: Callable[[int, int, np.random.Generator], T],
    n: int,
    chunk: int,
    *,
    rng: Seed = None,
    executor: Executor | None = None,
    progress: bool = False,
) -> Iterator[T]:
    """Split `n` samples into chunks, and yield ``work(start, size, rng)`` for each, in order.

    A chunk's stream depends only on the seed and the chunk's place. So the results are the same
    on any number of workers, and a chunk whose worker died can simply be done again.

    >>> list(run_chunks(lambda start, size, rng: (start, size), 10, 4))
    [(0, 4), (4, 4), (8, 2)]
    """
    entropy = generator(rng).integers(2**63, size=2).tolist()
    task = partial(_run_task, work, entropy, n, chunk)
    starts = range(0, n, chunk)
    step = 1 if executor is None else min(CHUNKS_A_TASK, 1 + len(starts) // 32)
    tasks = (starts[i : i + step] for i in range(0, len(starts), step))
    batches = map(task, tasks) if executor is None else _in_order(executor, task, tasks)
    results = itertools.chain.from_iterable(batches)
    if progress:
        from tqdm import tqdm  # the site's exercises run without it

        yield from tqdm(results, total=len(starts), unit="chunk")
    else:
        clock = Progress(n / chunk)
        for result in results:
            yield result
            clock.advance()


def interruptibly(call: Callable[[], T]) -> T:
    """Make a long call of a C library in a thread, so that Ctrl+C need not wait for its end."""
    if sys.platform == "emscripten":  # a browser has no threads
        return call()
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(1)
    future = pool.submit(call)
    pool.shutdown(wait=False)
    while not future.done():
        wait([future], 0.1)  # Windows notices Ctrl+C only between waits
    return future.result()


def _run_task(
    work: Callable[..., T], entropy: list[int], n: int, chunk: int, starts: range
) -> list[T]:
    results = []
    for start in starts:
        stream = np.random.SeedSequence(entropy, spawn_key=(start // chunk,))
        results.append(work(start, min(chunk, n - start), np.random.default_rng(stream)))
    return results


def _in_order(
    executor: Executor, task: Callable[[range], list[T]], tasks: Iterator[range]
) -> Iterator[list[T]]:
    """Like `executor.map`, which would submit every task at once."""
    if not isinstance(executor, Executor):
        raise TypeError(
            "executor must be a concurrent.futures.Executor (for Dask, client.get_executor()), "
            f"got {executor!r}"
        )
    _try_sending(executor, task)
    waiting: deque[Future[list[T]]] = deque()
    try:
        for starts in tasks:
            waiting.append(executor.submit(task, starts))
            if len(waiting) == TASKS_IN_FLIGHT:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        for future in waiting:
            future.cancel()


def _try_sending(executor: Executor, task: Callable[[range], list[T]]) -> None:
    """Send an empty task: it calls none of the user's code, so a failure is one of transport."""
    if sys.platform == "emscripten":
        raise TypeError("a browser's Python has no threads or processes: leave the executor out")
    try:
        executor.submit(int).result()
    except Exception as error:
        raise TypeError(
            f"the executor's workers did not start, or have been shut down ({error}). On Windows "
            "and macOS each worker imports your script again, so the code that makes the pool "
            'must stand under `if __name__ == "__main__":`.'
        ) from error
    try:
        executor.submit(task, range(0)).result()
    except Exception as error:
        raise TypeError(
            f"the executor could not run the function on its workers ({error}). A process pool or "
            "MPI cannot send a lambda, or a function defined in a notebook or inside another: "
            "define it with def in a module that the workers can import, or use Dask's executor."
        ) from error
