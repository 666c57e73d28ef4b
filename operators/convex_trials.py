"""The bookkeeping that the searches in a convex set share."""

import math
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import numpy as np

from deap_hybrid.core.checks import Floats, Ints, integer_genes
from deap_hybrid.core.individuals import (
    Evaluate,
    Individual,
    Values,
    as_values,
    assign,
    like,
    rank,
    weighted,
)
from deap_hybrid.operators.convex_centres import nearestFeasible
from deap_hybrid.operators.convex_set import ConvexSet

Map: TypeAlias = Callable[..., Iterable[Any]]


def feasible_genes(individual: Individual, region: ConvexSet) -> Ints:
    """The individual's point, or one near it if another operator has led it out of the region."""
    point = integer_genes(individual, region.n)
    return point if region.contains(point) else np.array(nearestFeasible(point, region))


class Trials:
    """Evaluates feasible points, starting with an individual's own, and keeps the best of them."""

    def __init__(
        self, individual: Individual, evaluate: Evaluate, region: ConvexSet, map_: Map = map
    ) -> None:
        self.individual, self.evaluate, self.region, self.map = individual, evaluate, region, map_
        self.best = feasible_genes(individual, region)
        self.rank: Values = ()
        if individual.fitness.valid and np.array_equal(self.best, individual):
            self.rank = rank(individual)
        else:
            self.losses(self.best[None])

    def losses(self, points: Ints) -> Floats:
        """Evaluate feasible points together. A lower result is better, whatever the weights."""
        trials = [like(self.individual, point) for point in points]
        losses = np.full(len(points), math.inf)
        for place, result in enumerate(self.map(self.evaluate, trials)):
            trial_rank = weighted(self.individual, as_values(result, trials[place]))
            losses[place] = -trial_rank[0]
            if trial_rank > self.rank:
                self.best, self.rank = points[place], trial_rank
        return losses

    def gains(self, moves: Ints) -> bool:
        """Try a move from the best point, or several. Tell whether one led to a better point."""
        points, before = np.atleast_2d(self.best + moves), self.rank
        self.losses(points[self.region.holds(points)])
        return self.rank > before

    def outcome(self) -> tuple[Individual]:
        """The individual, changed in place to the best point."""
        assign(self.individual, self.best)
        return (self.individual,)
