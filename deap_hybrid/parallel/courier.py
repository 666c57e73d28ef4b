"""Sending work through any order-keeping map, with the run's constant data sent only once."""

import math
import os
import time
import uuid
import weakref
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias, TypeVar

from deap_hybrid.core.errors import InputError, WorkerError
from deap_hybrid.parallel.packing import pack, unpack

T = TypeVar("T")
Map: TypeAlias = Callable[..., Iterable[Any]]

#: Tasks are batched until they take about this long, many times the cost of sending one.
BATCH_SECONDS = 0.02

# The constant data of runs that started in this process, and of the last run that it worked for.
_OWN: weakref.WeakValueDictionary[str, Any] = weakref.WeakValueDictionary()
_RECEIVED: dict[str, Any] = {}


class Parcel(NamedTuple):
    key: str
    cargo: bytes | None
    work: bytes


class Courier:
    """Runs ``function(cargo, order)`` through a map, where `cargo` is the same for a whole run."""

    def __init__(self, map_: Map, cargo: Any) -> None:
        self._map, self._cargo = map_, cargo
        self._key = uuid.uuid4().hex
        self._packed_cargo: bytes | None = None
        self._task_count = 0
        self._task_seconds = math.inf
        _OWN[self._key] = cargo

    def batches(self, tasks: Sequence[T]) -> list[Sequence[T]]:
        """Group short tasks, but not so far that a worker would be left without any."""
        self._task_count = len(tasks)
        most = math.ceil(len(tasks) / (os.cpu_count() or 1))
        size = max(1, min(most, int(BATCH_SECONDS / self._task_seconds)))
        return [tasks[start : start + size] for start in range(0, len(tasks), size)]

    def deliver(self, function: Callable[[Any, T], Any], orders: Sequence[T]) -> list[Any]:
        works = [_pack_or_refuse((function, order)) for order in orders]
        answers = self._send(works, None)
        if missed := [place for place, answer in enumerate(answers) if answer is None]:
            self._packed_cargo = self._packed_cargo or _pack_or_refuse(self._cargo)
            again = self._send([works[place] for place in missed], self._packed_cargo)
            for place, answer in zip(missed, again, strict=True):
                answers[place] = answer
        results, seconds = zip(*map(unpack, answers), strict=True)
        self._task_seconds = max(sum(seconds) / self._task_count, 1e-6)
        return list(results)

    def _send(self, works: list[bytes], cargo: bytes | None) -> list[Any]:
        answers = list(self._map(open_parcel, [Parcel(self._key, cargo, work) for work in works]))
        if len(answers) != len(works):
            raise InputError(f"'map' returned {len(answers)} results for {len(works)} tasks.")
        return answers


def courier_for(map_: Map, cargo: Any) -> Courier | None:
    """Python's own map needs no courier."""
    return None if getattr(map_, "func", map_) is map else Courier(map_, cargo)


def open_parcel(parcel: Parcel) -> bytes | None:
    """Do the work, in whatever process the map chose. None asks for the cargo."""
    cargo = _OWN.get(parcel.key) or _RECEIVED.get(parcel.key)
    if cargo is None:
        if parcel.cargo is None:
            return None
        _RECEIVED.clear()
        cargo = _RECEIVED[parcel.key] = unpack(parcel.cargo)
    function, order = unpack(parcel.work)
    started = time.perf_counter()
    result = function(cargo, order)
    try:
        return pack((result, time.perf_counter() - started))
    except Exception as error:
        raise WorkerError(f"The result of a task cannot be pickled: {error}") from None


def _pack_or_refuse(value: Any) -> bytes:
    try:
        return pack(value)
    except Exception as error:
        raise InputError(f"The toolbox or a task cannot be pickled for workers: {error}") from error
