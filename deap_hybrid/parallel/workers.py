"""Choosing the map of a run."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from deap_hybrid.parallel.courier import Map


@contextmanager
def worker_map(
    workers: int | None, hostfile: str | os.PathLike[str] | None
) -> Iterator[Map | None]:
    """Give a map over SCOOP's workers, or None if the run is serial."""
    if getattr(sys.modules.get("scoop"), "IS_RUNNING", False):
        from scoop import futures

        yield futures.map
    elif hostfile or (workers or 1) > 1:
        raise NotImplementedError("Start the script with python -m scoop.")
    else:
        yield None
