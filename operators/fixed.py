"""Variation that leaves a given set of positions alone."""

import random
from collections.abc import Collection, Sequence

from deap_hybrid.core.individuals import Individual


def free_positions(length: int, fixed: Collection[int]) -> list[int]:
    """`fixed` always lists positions; it is never read as a mask."""
    taken = set(fixed)
    return [position for position in range(length) if position not in taken]


def cxTwoPointFixed(
    ind1: Individual, ind2: Individual, fixed: Collection[int] = ()
) -> tuple[Individual, Individual]:
    """Swap the genes between two random cuts, except at the positions in `fixed`."""
    free = free_positions(min(len(ind1), len(ind2)), fixed)
    if free:
        start, end = sorted(random.sample(range(len(free) + 1), 2))
        for position in free[start:end]:
            ind1[position], ind2[position] = ind2[position], ind1[position]
    return ind1, ind2


def cxOneGeneFixed(
    ind1: Individual, ind2: Individual, fixed: Collection[int] = ()
) -> tuple[Individual, Individual]:
    """Swap the genes at one random position that is not in `fixed`."""
    if free := free_positions(min(len(ind1), len(ind2)), fixed):
        position = random.choice(free)
        ind1[position], ind2[position] = ind2[position], ind1[position]
    return ind1, ind2


def mutFlipFixed(individual: Individual, fixed: Collection[int] = ()) -> tuple[Individual]:
    """Flip one random bit that is not at a position in `fixed`."""
    if free := free_positions(len(individual), fixed):
        position = random.choice(free)
        individual[position] = 0 if individual[position] else 1
    return (individual,)


def mutRedrawFixed(
    individual: Individual, levels: Sequence[int], fixed: Collection[int] = ()
) -> tuple[Individual]:
    """Draw anew one random attribute outside `fixed`, among its ``levels[attribute]`` levels."""
    if free := free_positions(len(individual), fixed):
        attribute = random.choice(free)
        individual[attribute] = random.randrange(levels[attribute])
    return (individual,)
