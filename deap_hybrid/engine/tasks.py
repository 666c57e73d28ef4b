"""Independent work through ``toolbox.map``, with the same result wherever it runs."""

import math
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

from deap.base import Toolbox

from deap_hybrid.core.deadline import Halt, ending_at, halt_if_out_of_time
from deap_hybrid.core.individuals import Values
from deap_hybrid.core.seeding import draw_seed, reseed
from deap_hybrid.engine.monitor import Allowance, Kit, Monitor
from deap_hybrid.engine.tally import Best, Genes, Tally
from deap_hybrid.parallel import Courier, Failure

T = TypeVar("T")
R = TypeVar("R")

# Tasks seed the global generators, so those that a map runs on threads must take turns.
_GENERATORS = threading.RLock()


class Task(NamedTuple):
    function: Callable[[Toolbox, Any], Any]
    island: int
    item: Any
    seed: int


class Order(NamedTuple):
    """A batch of tasks, and what a worker must know of the run so far."""

    tasks: Sequence[Task]
    allowance: Allowance
    best: Best | None
    #: The points that a frugal method has paid for since the last batches went out.
    news: dict[Genes, Values]
    is_first: bool


@dataclass
class Outcome:
    """What a batch of tasks sends back. The results end where it halted or failed."""

    results: list[Any]
    tally: Tally
    seconds: float = 0.0
    halted: str | None = None
    failure: Failure | None = None


def map_tasks(toolbox: Toolbox, function: Callable[[Toolbox, T], R], items: Iterable[T]) -> list[R]:
    """Return ``function(toolbox, item)`` for each item, each with a seed of its own.

    `toolbox` is the one that the loop gave to the step. In a worker `function` sees copies, so it
    must return all that it makes and change nothing else.
    """
    if not hasattr(toolbox, "watched_by"):  # an alias was called outside any loop
        return [function(toolbox, item) for item in items]
    monitor, island = toolbox.watched_by
    return run_tasks(monitor, [Task(function, island, item, draw_seed()) for item in items])


def run_tasks(monitor: Monitor, tasks: Sequence[Task]) -> list[Any]:
    next_seed = draw_seed()
    courier, monitor.courier = monitor.courier, None
    try:
        if courier and tasks:
            results = _run_where_quickest(monitor, courier, tasks)
        else:
            results = [_run_here(monitor, task) for task in tasks]
    finally:
        monitor.courier = courier
    reseed(next_seed)
    return results


def _run_here(monitor: Monitor, task: Task) -> Any:
    reseed(task.seed)
    result = task.function(monitor.toolboxes[task.island], task.item)
    monitor.close_lineage()
    return result


def _run_where_quickest(monitor: Monitor, courier: Courier, tasks: Sequence[Task]) -> list[Any]:
    function = getattr(tasks[0].function, "func", tasks[0].function)
    kind = getattr(function, "__qualname__", "")
    if batches := courier.batches(kind, tasks, monitor.allowance.deadline):
        results, seconds = _run_elsewhere(monitor, courier, batches)
    else:
        started = time.perf_counter()
        results = [_run_here(monitor, task) for task in tasks]
        seconds = time.perf_counter() - started
    courier.note_time(kind, seconds / len(tasks))
    return results


def _run_elsewhere(
    monitor: Monitor, courier: Courier, batches: list[Sequence[Task]]
) -> tuple[list[Any], float]:
    """The results of all batches, and the time that the workers spent on them."""
    # The batches split the evaluations that are left, so that together they cannot overspend.
    left = monitor.allowance.evaluations - monitor.tally.evaluations
    share = left // len(batches) if math.isfinite(left) else left
    allowance, known = replace(monitor.allowance, evaluations=share), monitor.kit.known
    news = courier.news(known)
    orders = [
        Order(batch, allowance, monitor.tally.best, news, is_first=batch is batches[0])
        for batch in batches
    ]
    outcomes: list[Outcome] = []
    for outcome in courier.deliver(_run_batch, orders):
        monitor.tally.add(outcome.tally)
        known.update(outcome.tally.paid)
        if outcome.failure:
            raise outcome.failure.error()
        outcomes.append(outcome)
    for outcome in outcomes:
        if outcome.halted not in (None, "evaluations"):
            raise Halt(outcome.halted)

    results = []
    for batch, outcome in zip(batches, outcomes, strict=True):
        # A batch that used up its share is finished here, on what the others left over.
        unfinished = batch[len(outcome.results) :]
        results += outcome.results + [_run_here(monitor, task) for task in unfinished]
    return results, sum(outcome.seconds for outcome in outcomes)


def _run_batch(kit: Kit, order: Order) -> Outcome:
    monitor = Monitor(kit, order.allowance)
    monitor.tally.best = order.best
    outcome = Outcome([], monitor.tally)
    try:
        with _GENERATORS, ending_at(order.allowance.deadline):
            if not order.is_first:  # one batch is enough to make sure of a solution
                halt_if_out_of_time()
            kit.known.update(order.news)
            started = time.perf_counter()
            for task in order.tasks:
                outcome.results.append(_run_here(monitor, task))
            outcome.seconds = time.perf_counter() - started
    except Halt as halt:
        outcome.halted = halt.reason
    except (Exception, SystemExit) as error:
        outcome.failure = Failure.of(error)
    return outcome
