"""The global generators, from which DEAP's operators, ours and the user's all draw."""

import random
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np


def draw_seed() -> int:
    """A seed for a task or a kernel. It fits ``np.random.seed`` in compiled code."""
    return random.getrandbits(32)


def reseed(*key: int) -> None:
    """Start the streams of `random` and ``np.random`` that belong to this key."""
    seed = 1
    for part in key:
        seed = (seed << 64) + part
    random.seed(seed)
    np.random.seed(draw_seed())


@contextmanager
def preserved_generators() -> Iterator[None]:
    """Leave the global generators as they were found."""
    python_state, numpy_state = random.getstate(), np.random.get_state()
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)
