"""Run notebooks with papermill. Each kernel is a child of this process, and ends with it."""

import os
import tempfile
from pathlib import Path
from typing import Any, Self

from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from papermill.engines import NBClientEngine

from renbi.errors import RenbiError
from renbi.reading.datasets.movielens import data_folder
from renbi_book.saved.failures import Progress
from renbi_book.saved.runs import Run

_START_SECONDS = 120


class Kernels:
    """Any number of threads may call `execute`. Leaving the `with` block kills what still runs."""

    def __init__(self, threads_each: int) -> None:
        libraries = ("NUMBA", "OMP", "OPENBLAS", "MKL")
        self._environment = {f"{name}_NUM_THREADS": str(threads_each) for name in libraries}
        self._environment["RENBI_DATA"] = str(data_folder().absolute())  # they run elsewhere
        self._started: list[AsyncKernelManager] = []
        self._is_closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._is_closed = True
        for manager in self._started:
            if process := getattr(manager.provisioner, "process", None):
                process.kill()

    def execute(self, run: Run) -> NotebookNode:
        notebook = run.with_parameters(run.changes)
        progress = Progress(run.chapter, notebook)

        def begin(cell: NotebookNode, cell_index: int) -> None:
            if self._is_closed:  # while this kernel was starting
                raise RenbiError(f"chapter {run.chapter} was stopped")
            progress.cell = cell

        with tempfile.TemporaryDirectory(prefix="renbi-") as sockets:
            try:
                # `execute_notebook` would also fail a cell that is tagged `raises-exception`.
                NBClientEngine.execute_notebook(
                    notebook,
                    "python3",
                    progress_bar=False,
                    start_timeout=_START_SECONDS,
                    kernel_manager_class=self._manager(run, Path(sockets)),
                    shutdown_kernel="immediate",
                    on_cell_execute=begin,
                    on_cell_error=progress.note_error,
                )
            except DeadKernelError:
                raise progress.killed() from None
        if notebook.metadata.papermill["exception"]:
            raise progress.failed()
        return notebook

    def _manager(self, run: Run, sockets: Path) -> type[AsyncKernelManager]:
        environment = os.environ | self._environment | run.book.as_environment()
        started = self._started

        class OwnPython(AsyncKernelManager):
            async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
                # With no folders to search, "python3" is this Python, whatever else is installed.
                self.kernel_spec_manager = KernelSpecManager(kernel_dirs=[])
                self.connection_file = str(sockets / "kernel.json")
                if os.name == "posix":  # kernels that start together may pick the same port
                    self.transport, self.ip = "ipc", str(sockets / "k")
                started.append(self)
                await super().start_kernel(cwd=str(run.folder), env=environment, **options)

        return OwnPython
