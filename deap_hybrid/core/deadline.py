"""The time limit of the running search, for operators that may work for long in one call."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# Wall-clock time, because it must mean the same in every worker.
_DEADLINE = ContextVar("deadline", default=math.inf)


def out_of_time() -> bool:
    """Whether the run's time is up, so that an operator should return what it has.

    The run then ends. Use it for nothing else: the clock must not steer a search.
    """
    return time.time() >= _DEADLINE.get()


@contextmanager
def ending_at(deadline: float) -> Iterator[None]:
    token = _DEADLINE.set(deadline)
    try:
        yield
    finally:
        _DEADLINE.reset(token)
