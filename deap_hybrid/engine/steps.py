"""Pieces that the steps of all methods share. They fit `map_tasks` as they are."""

from deap.base import Toolbox

from deap_hybrid.core.individuals import Individual


def evaluated(toolbox: Toolbox, individual: Individual) -> Individual:
    """Give the individual its fitness, in place, unless it has one."""
    if not individual.fitness.valid:
        individual.fitness.values = toolbox.evaluate(individual)
    return individual


def improved(toolbox: Toolbox, individual: Individual, alias: str = "improve") -> Individual:
    """Apply a local search, if the toolbox has it, to a copy, and return the better of the two.

    ``evaluate`` has the last word, so a kernel written for another objective can do no harm.
    """
    evaluated(toolbox, individual)
    if not hasattr(toolbox, alias):
        return individual
    (candidate,) = getattr(toolbox, alias)(toolbox.clone(individual))
    del candidate.fitness.values
    return candidate if evaluated(toolbox, candidate).fitness >= individual.fitness else individual
