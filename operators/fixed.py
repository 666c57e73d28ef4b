"""Variation that leaves a given set of positions alone."""

import random
from collections.abc import Callable, Collection, Sequence
from typing import TypeAlias

from deap_hybrid.core.individuals import Individual

#: Positions, never a mask; or a function that returns them, such as another alias.
Fixed: TypeAlias = Collection[int] | Callable[[], Collection[int]]


def fixed_positions(fixed: Fixed) -> list[int]:
    return list(fixed() if callable(fixed) else fixed)


def free_positions(length: int, fixed: Fixed) -> list[int]:
    taken = set(fixed_positions(fixed))
    return [position for position in range(length) if position not in taken]


def cxTwoPointFixed(
    ind1: Individual, ind2: Individual, fixed: Fixed = ()
) -> tuple[Individual, Individual]:
    """Swap the genes between two random cuts, except at the positions in `fixed`."""
    free = free_positions(min(len(ind1), len(ind2)), fixed)
    if free:
        start, end = sorted(random.sample(range(len(free) + 1), 2))
        for position in free[start:end]:
            ind1[position], ind2[position] = ind2[position], ind1[position]
    return ind1, ind2


def cxOneGeneFixed(
    ind1: Individual, ind2: Individual, fixed: Fixed = ()
) -> tuple[Individual, Individual]:
    """Swap the genes at one random position that is not in `fixed`."""
    if free := free_positions(min(len(ind1), len(ind2)), fixed):
        position = random.choice(free)
        ind1[position], ind2[position] = ind2[position], ind1[position]
    return ind1, ind2


def mutFlipFixed(individual: Individual, fixed: Fixed = ()) -> tuple[Individual]:
    """Flip one random bit that is not at a position in `fixed`."""
    if free := free_positions(len(individual), fixed):
        position = random.choice(free)
        individual[position] = 0 if individual[position] else 1
    return (individual,)


def mutRedrawFixed(
    individual: Individual, levels: Sequence[int], fixed: Fixed = ()
) -> tuple[Individual]:
    """Draw anew one random attribute outside `fixed`, among its ``levels[attribute]`` levels."""
    if free := free_positions(len(individual), fixed):
        attribute = random.choice(free)
        individual[attribute] = random.randrange(levels[attribute])
    return (individual,)
