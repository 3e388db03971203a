"""Starting our chapters' kernels by forking, so that a build imports their libraries only once.

Those imports take longer than the rest of many a chapter. Only Linux forks safely.
"""

import asyncio
import contextlib
import gc
import importlib
import os
import signal
import sys
from multiprocessing.context import ForkProcess
from typing import Any

from jupyter_client.manager import AsyncKernelManager
from jupyter_client.provisioning import LocalProvisioner

from bdma_lib import digest

SHARED = ("ipykernel.kernelapp", "ipykernel.ipkernel", "bdma_book.chapter", "bdma_book.slider")


def import_what_chapters_share() -> None:
    for name in SHARED:
        importlib.import_module(name)
    digest.of_results()  # which is remembered
    with contextlib.suppress(ImportError):  # Numba may be absent
        importlib.import_module("bdma_lib.fast.kernels")
        importlib.import_module("numba").njit(lambda: 0)()  # it loads most of itself on first use
    gc.set_threshold(50_000)  # compiling and drawing make many small objects
    gc.freeze()  # or each kernel's collector would go through all of it, and so copy it


class _Kernel(ForkProcess):
    """A kernel with as much of a `Popen` as Jupyter asks for."""

    stdin = stdout = stderr = None

    def __init__(self, arguments: list[str]) -> None:
        super().__init__()
        self.arguments = arguments

    def run(self) -> None:
        import matplotlib
        from ipykernel.kernelapp import IPKernelApp

        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        asyncio.set_event_loop(asyncio.new_event_loop())
        matplotlib.rcParams["backend"] = "module://matplotlib_inline.backend_inline"
        sys.argv = self.arguments
        IPKernelApp.launch_instance(parent_handle=os.getppid())  # it ends with that process

    def poll(self) -> int | None:
        return self.exitcode

    wait = poll  # it is called only once the kernel has ended

    def send_signal(self, number: int) -> None:
        if self.pid and self.is_alive():
            os.kill(self.pid, number)


class _Provisioner(LocalProvisioner):
    async def launch_kernel(self, cmd: list[str], **kwargs: Any) -> Any:
        kernel: Any = _Kernel(cmd[2:])  # without `python -m`
        kernel.start()
        self.process, self.pid = kernel, kernel.pid
        return self.connection_info


class ForkingManager(AsyncKernelManager):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self.provisioner = _Provisioner(kernel_spec=self.kernel_spec, parent=self)
