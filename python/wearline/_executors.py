"""Handing the library's jobs to an executor."""

import functools
import uuid
from collections.abc import Callable
from typing import Any, Protocol

from . import _native


class Executor(Protocol):
    """A `concurrent.futures` executor, or anything else with its `submit`, such as a Dask client."""

    def submit(self, fn: Callable[[bytes], bytes], job: bytes, /) -> Any: ...


def run_job(batch: str, job: bytes) -> bytes:
    """What a worker runs. Being a plain function, it pickles by its name. `batch` only tells equal jobs apart."""
    return _native.run_job(job)


def run_all(executor: Executor, jobs: list[bytes]) -> list[bytes]:
    """The answer to each job. After an error or Ctrl-C, the jobs that are left are cancelled."""
    # Dask takes equal calls for one task, so cancelling a sweep would cancel its repeat too. Dask's own remedy,
    # `pure=False`, is an argument that other executors would pass on to the function.
    run = functools.partial(run_job, uuid.uuid4().hex)
    futures = []
    try:
        for job in jobs:
            futures.append(executor.submit(run, job))
        return [future.result() for future in futures]
    except BaseException:
        for future in futures:
            future.cancel()
        raise
