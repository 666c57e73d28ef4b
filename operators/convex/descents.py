"""Local searches in a convex set that change one coordinate at a time, or two."""

import itertools
import random

import numpy as np

from deap_hybrid.core.checks import Ints, whole_number
from deap_hybrid.core.individuals import Evaluate, Individual
from deap_hybrid.operators.convex.lattices import shortened
from deap_hybrid.operators.convex.region import ConvexSet
from deap_hybrid.operators.convex.trials import Map, Trials


def improveBySteps(
    individual: Individual, evaluate: Evaluate, region: ConvexSet
) -> tuple[Individual]:
    """Change one coordinate at a time by steps of 1, until none of these helps."""
    trials, before = Trials(individual, evaluate, region), None
    while trials.rank != before:
        before = trials.rank
        for axis in region.axes:
            for move in (axis, -axis):
                while trials.gains(move):
                    pass
    return trials.outcome()


def improveByLines(
    individual: Individual, evaluate: Evaluate, region: ConvexSet, sweeps: int = 2, leaps: int = 2
) -> tuple[Individual]:
    """Search with doubling steps along each axis, and then along the constraints that are active.

    Each of the `sweeps` ends by going on the way that it has come, which follows a valley. Where an
    axis gives nothing nearby, `leaps` points anywhere along it are tried.
    """
    trials = Trials(individual, evaluate, region)
    for _ in range(whole_number("sweeps", sweeps)):
        start = trials.best
        for index in random.sample(range(len(region.axes)), len(region.axes)):
            axis = region.axes[index]
            if not _search_line(trials, axis) and _leap(trials, axis, region.widths[index], leaps):
                _search_line(trials, axis)
        for move in _along_constraints(region, trials.best):
            _search_line(trials, move)
        if trials.best is start:
            break
        _search_line(trials, trials.best - start)
    return trials.outcome()


def _leap(trials: Trials, axis: Ints, width: float, count: int) -> bool:
    """About half of the lengths stay within the region."""
    lengths = (round(random.uniform(-width, width)) for _ in range(2 * count))
    return any(trials.gains(length * axis) for length in lengths)


def _search_line(trials: Trials, move: Ints) -> bool:
    if not trials.gains(move) and not trials.gains(move := -move):
        return False
    length = 2
    while trials.gains(length * move):
        length *= 2
    while length := length // 2:
        if not trials.gains(length * move):
            trials.gains(-length * move)
    return True


def _along_constraints(region: ConvexSet, point: Ints) -> Ints:
    """Short moves of several coordinates that hardly change the constraints within a step."""
    values, slopes = region.tangents(point)
    rates = np.vstack([region.rows, slopes]) @ region.axes.T
    slacks = np.append(region.limits - region.rows @ point, -values)
    largest = np.abs(rates).max(axis=1, initial=0)
    active = (slacks < largest) & (largest > 0) & np.isfinite(largest)
    if not active.any():
        return region.axes[:0]
    at_bounds = region.axes.T[(point == region.lower) | (point == region.upper)]
    walls = np.vstack([rates[active] / largest[active, None], at_bounds])
    combinations = shortened(np.eye(len(region.axes)) + 100 * walls.T @ walls, sweeps=2)
    return combinations[np.abs(combinations).sum(axis=1) > 1] @ region.axes  # type: ignore[no-any-return]


def improveByPairs(
    individual: Individual,
    evaluate: Evaluate,
    region: ConvexSet,
    partners: int | None = None,
    map: Map = map,
) -> tuple[Individual]:
    """Change two coordinates at once by 1 each, until no such move helps.

    Each coordinate is tried with all later ones, or with `partners` of them drawn at random.
    The moves of one coordinate go through `map` together.
    """
    trials, before, axes = Trials(individual, evaluate, region, map), None, region.axes
    most = len(axes) if partners is None else whole_number("partners", partners)
    while trials.rank != before:
        before = trials.rank
        for first, axis in enumerate(axes):
            later = range(first + 1, len(axes))
            others = axes[list(later) if len(later) <= most else random.sample(later, most)]
            signs = itertools.product((1, -1), repeat=2)
            trials.try_all(np.vstack([one * axis + other * others for one, other in signs]))
    return trials.outcome()
