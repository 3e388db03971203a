"""Seeing to it that no process outlives a command, however that command ends.

Every process that the command starts inherits a variable. A guard process waits for the command's
end, which it notices even after `kill -9`, and then kills whatever has that variable.
"""

import contextlib
import os
import signal
import subprocess
import sys
import threading
import uuid
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

import psutil

Value = TypeVar("Value")
VARIABLE = "BDMA_COMMAND"

interrupted = threading.Event()  # set by Ctrl-C, for work that has no process to kill


def supervised(work: Callable[[], Value]) -> Value:
    """Do the work in a thread. On Ctrl-C, kill its processes, and say where that stopped it."""
    mark = uuid.uuid4().hex
    command = [sys.executable, "-P", __file__, mark]
    interrupted.clear()
    with (
        subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True),
        ThreadPoolExecutor(1) as thread,
    ):
        os.environ[VARIABLE] = mark
        future = thread.submit(work)
        try:
            while not wait([future], timeout=0.5).done:  # Windows cannot interrupt an endless wait
                pass
        except KeyboardInterrupt:
            interrupted.set()
            while not wait([future], timeout=0.1).done:
                kill_all(mark)
            place = getattr(future.exception(), "place", "")
            raise KeyboardInterrupt(f"Stopped in {place}" if place else "Stopped") from None
        finally:
            del os.environ[VARIABLE]
        return future.result()


def kill_all(mark: str) -> None:
    for process in psutil.process_iter(["environ"]):
        if (process.info["environ"] or {}).get(VARIABLE) == mark and process.pid != os.getpid():
            with contextlib.suppress(psutil.Error):
                process.kill()


if __name__ == "__main__":  # the guard
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.stdin.read()  # which returns when the command closes its end of the pipe, or dies
    for _ in range(2):  # a process may have started another in its last moment
        kill_all(sys.argv[1])
