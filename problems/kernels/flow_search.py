"""NEH, the published descent and iterated greedy for the flow shop.

Each stops early once the bench has counted `work` cells, and leaves a whole order behind.
"""

import numpy as np

from deap_hybrid.core.checks import Ints
from deap_hybrid.core.jit import borrowing_kernel
from deap_hybrid.problems.kernels.flow_moves import KNOWN, WORK, Bench, move, try_moves
from deap_hybrid.problems.kernels.lanes import LANES


@borrowing_kernel
def insert_jobs(bench: Bench, order: Ints, start: int, work: float) -> float:
    """Insert the jobs from `start` on, one by one, where they fit best. Returns the makespan."""
    for source in range(start, len(order)):
        if bench.counts[WORK] >= work:
            return np.inf
        try_moves(bench, order, source + 1, source)
        move(bench, order, source, int(bench.targets[0, 0]))
    return float(bench.makespans[0, 0])


@borrowing_kernel
def descend_steeply(bench: Bench, order: Ints, work: float) -> bool:
    """Make the best of all insertions until none gains. Returns whether it got that far."""
    makespan = np.inf
    while bench.counts[WORK] < work:
        source = target = -1
        for first in range(0, len(order), LANES):
            for lane in range(try_moves(bench, order, len(order), first)):
                if bench.makespans[0, lane] < makespan:
                    makespan = float(bench.makespans[0, lane])
                    source, target = first + lane, int(bench.targets[0, lane])
            if bench.counts[WORK] >= 2 * work:  # one look at all moves takes too long
                break
        if source < 0:
            return True
        move(bench, order, source, target)
    return False


@borrowing_kernel
def _descend(bench: Bench, order: Ints, length: int, makespan: float, work: float) -> float:
    """Make the best move of one batch of jobs after another, until a whole round gains nothing.

    A batch without a gain still moves a job, as a sideways step often opens up a gain.
    """
    batches = (length + LANES - 1) // LANES
    batch, fruitless = np.random.randint(batches), 0
    while fruitless < batches and bench.counts[WORK] < work:
        first = max(0, min(batch * LANES, length - LANES))
        lane = _best_lane(bench, try_moves(bench, order, length, first))
        move(bench, order, first + lane, int(bench.targets[0, lane]))
        fruitless = 0 if bench.makespans[0, lane] < makespan else fruitless + 1
        makespan = float(bench.makespans[0, lane])
        batch = (batch + 1) % batches
    return makespan


@borrowing_kernel
def _best_lane(bench: Bench, count: int) -> int:
    """The least makespan; among equals, a random lane whose job would not stay where it is."""
    makespans = bench.makespans
    lane = best = np.random.randint(count)
    for _ in range(count):
        lane = lane + 1 if lane + 1 < count else 0
        stays = bench.targets[0, best] == bench.sources[0, best]
        if makespans[0, lane] < makespans[0, best] or (
            stays and makespans[0, lane] == makespans[0, best]
        ):
            best = lane
    return best


@borrowing_kernel
def iterate_greedily(
    bench: Bench, orders: Ints, removals: int, temperature: float, work: float, seed: int
) -> None:
    """Take jobs out, descend on the rest, put them back, descend, and accept as annealing would.

    The rows of `orders` are the best order, the current one and room for a trial; all three start
    out the same. At least one job must be removed, and one kept.

    Ruiz and Stützle, 2007; Dubois-Lacoste, Pagnozzi and Stützle, 2017.
    """
    np.random.seed(seed)
    best, current, trial = orders[0], orders[1], orders[2]
    jobs, kept = len(best), len(best) - removals
    value = record = makespan = _descend(bench, trial, jobs, np.inf, work)
    while value < np.inf:
        if value <= makespan - temperature * np.log(1 - np.random.random()):
            makespan = value
            _copy(trial, current)
        if value <= record:
            record = value
            _copy(trial, best)
        _copy(current, trial)
        bench.counts[KNOWN] = 0
        for length in range(jobs, kept, -1):
            move(bench, trial, np.random.randint(length), length - 1)
        _descend(bench, trial, kept, np.inf, work)
        value = _descend(bench, trial, jobs, insert_jobs(bench, trial, kept, work), work)


@borrowing_kernel
def _copy(source: Ints, target: Ints) -> None:
    """Assigning to a slice would take seconds longer to compile."""
    for place in range(len(source)):
        target[place] = source[place]
