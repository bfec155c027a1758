"""Execute several notebooks side by side.

A notebook's studies use every core, but its start-up, its drawing and the last run of each study
use one. A second notebook fills those gaps.
"""

from collections.abc import Generator, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed, wait
from pathlib import Path
from threading import Event
from typing import Any

from nbformat import NotebookNode

from evostruct.book import execute
from evostruct.sources import notebooks

_FIRST = ("papers", "compare")  # the long ones, so that none is left to finish alone


def execute_all(
    values: Mapping[str, Mapping[str, Any]], paths: Mapping[str, Path], jobs: int
) -> Generator[tuple[str, NotebookNode], None, None]:
    """Execute each notebook with its values, `jobs` at a time, and yield them as they finish.

    If one fails, or the caller stops, those that are running are interrupted and no more begin.
    """
    order, stop = sorted(values, key=_turn), Event()
    with ThreadPoolExecutor(jobs) as pool:
        names = {
            pool.submit(
                execute.execute, name, values[name], paths[name], f"[{n}/{len(order)}] {name}", stop
            ): name
            for n, name in enumerate(order, 1)
        }
        try:
            for done in as_completed(names):
                yield names[done], done.result()
        finally:
            stop.set()
            running = [future for future in names if not future.cancel()]
            while wait(running, timeout=0.5).not_done:
                execute.interrupt_kernels()


def _turn(name: str) -> int:
    return (*_FIRST, folder := notebooks.find(name).parent.name).index(folder)
