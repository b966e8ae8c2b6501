"""Starting a kernel of this Python, and making sure that it ends."""

import logging
import math
import os
import secrets
import sys
import tempfile
import threading
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop
from nbclient import NotebookClient
from nbformat import NotebookNode

from mcsim_core.course.errors import CourseError
from mcsim_tools.watchdog import Watchdog

__all__ = [
    "ATTEMPTS",
    "client_for",
    "kernel_environment",
    "started",
    "watched",
    "process_id",
    "threads",
    "wait_for",
]

ATTEMPTS = 2
_LOOK_EVERY = 0.1  # seconds
_OPEN_FILES = 4096  # macOS starts a program with 256
_FILES_FOR_A_KERNEL = 50  # zmq holds about 30 on Linux, and by its source 42 on macOS
# Chapters run side by side, so each keeps to one thread.
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
_SILENT = logging.Logger(__name__, logging.CRITICAL)  # we report a failure in our own words


@contextmanager
def client_for(notebook: NotebookNode, folder: Path, **options: Any) -> Iterator[NotebookClient]:
    """Give a client whose kernel is this Python, whatever kernel the notebook asks for."""
    ensure_event_loop(prefer_selector_loop=True)  # zmq warns about Windows's default loop
    with tempfile.TemporaryDirectory(prefix="mcsim", ignore_cleanup_errors=True) as scratch:
        specs = KernelSpecManager(kernel_dirs=[])
        manager = AsyncKernelManager(kernel_spec_manager=specs, log=_SILENT)
        if os.name != "nt" and len(os.fsencode(scratch)) < 90:  # a socket's path must be short
            manager.transport = "ipc"
            manager.ip = f"{scratch}/k"  # no race for a free port
        yield NotebookClient(
            notebook,
            km=manager,
            log=_SILENT,
            resources={"metadata": {"path": str(folder)}},
            record_timing=False,
            store_widget_state=False,
            extra_arguments=["--log-level=ERROR"],
            **options,
        )


def kernel_environment(extra: Mapping[str, str] | None = None) -> dict[str, str]:
    """Return the environment for a kernel that draws its figures inline."""
    inherited = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    return {**inherited, **_ONE_THREAD, **(extra or {})}


@contextmanager
def started(
    notebook: NotebookNode,
    folder: Path,
    extra: Mapping[str, str],
    abandon: threading.Event,
    **options: Any,
) -> Iterator[NotebookClient]:
    """Give a client with a running kernel, which is killed as soon as `abandon` is set.

    A kernel that does not start gets a second try, and then a `CourseError`.
    """
    with watched(notebook, folder, extra, abandon, **options) as (client, _):
        yield client


@contextmanager
def watched(
    notebook: NotebookNode,
    folder: Path,
    extra: Mapping[str, str],
    abandon: threading.Event,
    *,
    megabytes: float = math.inf,
    **options: Any,
) -> Iterator[tuple[NotebookClient, Watchdog]]:
    """Do as `started`, under a cap on memory, and give the watchdog too, to set a limit of time."""
    badge = secrets.token_hex(8)
    environment = kernel_environment({**extra, "MCSIM_KERNEL": badge})
    reason = "the run was interrupted"
    for _ in range(ATTEMPTS):
        if abandon.is_set():
            break
        with client_for(notebook, folder, **options) as client, tempfile.TemporaryFile() as log:
            try:
                client.start_new_kernel(env=environment, stdout=log, stderr=log)
            except Exception as error:
                reason = str(error)
                continue
            with Watchdog(process_id(client), badge, math.inf, megabytes, abandon) as watchdog:
                try:
                    client.start_new_kernel_client()
                except Exception as error:
                    log.seek(0)
                    last_words = log.read().decode(errors="replace").strip()
                    reason = last_words.rpartition("\n")[2] or str(error)
                    reason = watchdog.reason or reason
                    continue
                with client.setup_kernel(cleanup_kc=True):
                    yield client, watchdog
                return
    raise CourseError(f"a Jupyter kernel failed to start, in {ATTEMPTS} tries: {reason}")


def process_id(client: NotebookClient) -> int:
    """Return the number of the kernel's process."""
    return client.km.provisioner.pid  # type: ignore[union-attr]


@contextmanager
def threads(count: int, abandon: threading.Event) -> Iterator[ThreadPoolExecutor]:
    """Give threads to drive kernels from. Leaving the block, as on Ctrl+C, ends all their work.

    There are fewer than `count` if the system's hard limit on open files has no room for them.
    """
    loops: list[Any] = []  # each thread needs one, and nothing else would close it
    pool = ThreadPoolExecutor(
        min(count, _kernels_allowed()),
        initializer=lambda: loops.append(ensure_event_loop(prefer_selector_loop=True)),
    )
    try:
        yield pool
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        abandon.set()
        pool.shutdown()
        for loop in loops:
            loop.close()


def wait_for(futures: Iterable[Future[Any]]) -> None:
    """Wait in short naps, since on Windows a long wait does not notice Ctrl+C."""
    waiting = set(futures)
    while waiting:
        waiting = wait(waiting, _LOOK_EVERY).not_done


def _kernels_allowed() -> int:
    """Raise this process's limit on open files, and return how many kernels fit under it."""
    if sys.platform == "win32":
        return sys.maxsize
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY:
        return sys.maxsize
    wanted = _OPEN_FILES if hard == resource.RLIM_INFINITY else min(hard, _OPEN_FILES)
    if soft < wanted:
        with suppress(OSError, ValueError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
            soft = wanted
    return max(1, soft // _FILES_FOR_A_KERNEL - 1)  # one share is kept for the process itself
