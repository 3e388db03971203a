"""Handing work to any `concurrent.futures` executor, Dask's included."""

import contextlib
import functools
import os
import pickle
import socket
import uuid
from collections.abc import Callable
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from typing import Any

THREAD_COUNTS = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMEXPR")  # each followed by _NUM_THREADS
LOST = "The executor has stopped working. If it is Dask's, the scheduler was lost or closed."


def as_executor(given: Any) -> Executor | None:
    executor = given.get_executor() if hasattr(given, "get_executor") else given
    if executor is not None and not isinstance(executor, Executor):
        raise ValueError(
            f"executor must be a concurrent.futures.Executor or a Dask client, got {given!r}"
        )
    return executor


def submit(executor: Executor, function: Callable[..., Any], work: Any, *more: Any) -> Future[Any]:
    """Start `function(work, *more)`. If the work is packed, the function gets it unpacked."""
    ticket = uuid.uuid4().hex  # Dask answers an equal call with its old result, or its old error
    try:
        return executor.submit(_do, ticket, _process(), _may_cap(), function, work, *more)
    except Exception as error:
        raise RuntimeError(f"{LOST} It says: {error}") from error


def result(future: Future[Any]) -> Any:
    try:
        return future.result()
    except CancelledError:
        raise RuntimeError(LOST) from None


def _do(ticket: str, sender: Any, cap: bool, function: Any, work: Any, *more: Any) -> Any:
    if cap and sender != _process():
        _keep_to_one_thread(os.getpid())
    return function(pickle.loads(work) if isinstance(work, bytes) else work, *more)


def _process() -> tuple[str, int]:
    return socket.gethostname(), os.getpid()


def _may_cap() -> bool:
    """Whoever has set a number of threads knows best."""
    return not any(f"{name}_NUM_THREADS" in os.environ for name in THREAD_COUNTS)


@functools.cache
def _keep_to_one_thread(process: int) -> None:
    """Or else each worker's BLAS would take all cores."""
    from threadpoolctl import threadpool_limits

    for name in THREAD_COUNTS:
        os.environ.setdefault(f"{name}_NUM_THREADS", "1")  # for libraries that are loaded later
    threadpool_limits(int(os.environ["OMP_NUM_THREADS"].partition(",")[0] or 1))


def sharing_cores(executor: Executor | None) -> contextlib.AbstractContextManager[Any]:
    """Threads share this process's BLAS, so cap it for as long as they work."""
    if not (isinstance(executor, ThreadPoolExecutor) and _may_cap()):
        return contextlib.nullcontext()
    from threadpoolctl import threadpool_limits

    return threadpool_limits(1)
