"""Where the runs of a study are made: here, on this machine's cores, or on a Dask cluster."""

import pickle
import sys
import warnings
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from typing import Any

from joblib import Parallel, delayed
from tqdm import tqdm

from evostruct.errors import InputError
from evostruct.identity import library_code
from evostruct.optimizer import optimize
from evostruct.problem import Problem
from evostruct.result import Result

PATIENCE = 10  # seconds to wait for a scheduler, and then for its first worker

Task = tuple[int, int]  # the number of a method, and that of a run


@dataclass(frozen=True)
class Job:
    """All that a worker needs to make any run of some studies of one problem."""

    problem: Problem
    methods: tuple[Any, ...]
    seed: int
    budget: int | None
    start: Any
    library: str | None = None  # the code that a remote worker must have

    def __call__(self, task: Task) -> tuple[Task, Result]:
        if self.library is not None and self.library != library_code():
            raise InputError("a worker has another version of evostruct; install the same on all")
        method, seed = self.methods[task[0]], (self.seed, task[1])
        return task, optimize(self.problem, method, seed=seed, budget=self.budget, start=self.start)


def execute(
    job: Job, tasks: list[Task], workers: int, scheduler: str | None
) -> Generator[tuple[Task, Result], None, None]:
    """Make these runs, and yield each with its task as it finishes."""
    if scheduler and tasks:
        yield from _on_cluster(replace(job, library=library_code()), tasks, scheduler)
    elif workers == 1 or len(tasks) <= 1:
        yield from map(job, tasks)
    else:
        parallel = Parallel(workers or -1, return_as="generator_unordered", max_nbytes=None)
        results = parallel(map(delayed(job), tasks))
        try:
            for result in results:  # noqa: UP028  (`yield from` would close it with a warning)
                yield result
        finally:
            with warnings.catch_warnings(action="ignore"):
                results.close()


def _on_cluster(job: Job, tasks: list[Task], address: str) -> Iterator[tuple[Task, Result]]:
    """Use Dask's own client. joblib's backend for it waits for ever when a task cannot load."""
    try:
        import cloudpickle
        from distributed import Client, as_completed
    except ImportError:
        raise InputError("a scheduler needs Dask: install evostruct's extra 'cluster'") from None
    try:
        client = Client(address, timeout=PATIENCE, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address!r}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=PATIENCE)
        except TimeoutError:
            raise InputError(f"the Dask scheduler at {address!r} has no workers") from None
        # As bytes, the job is opened only by the workers, and its errors are those of a run.
        packed = client.submit(bytes, cloudpickle.dumps(job))
        runs = client.map(_unpack_and_run, tasks, packed=packed, pure=False)
        for _, result in as_completed(runs, loop=client.loop, with_results=True):
            yield result


def _unpack_and_run(task: Task, packed: bytes) -> tuple[Task, Result]:
    return pickle.loads(packed)(task)


def progress_bar(label: str, done: int, total: int, show: bool | None) -> tqdm:
    """A bar of runs. Unless `show` decides, it appears only where a person is watching."""
    if show is None:
        show = total > 1 and _someone_is_watching()
    return tqdm(desc=label, initial=done, total=total, unit="run", leave=False, disable=not show)


def _someone_is_watching() -> bool:
    """True on a terminal and in JupyterLab. Papermill and nbval tell the kernel: no input."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if hasattr(shell, "kernel") and shell is not None:
        return bool(shell.kernel.get_parent().get("content", {}).get("allow_stdin"))
    return sys.stderr is not None and sys.stderr.isatty()
