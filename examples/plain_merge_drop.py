"""The merge-drop GA in plain DEAP style: place 5 depots among 60 towns."""

import random

import numpy as np
from deap import base, creator, tools

from deap_hybrid import algorithms, operators

towns = np.random.default_rng(0).random((60, 2)) * 100
distances = np.linalg.norm(towns[:, None] - towns, axis=2)


def total_distance(depots):
    """The crossover also calls this with more than 5 depots."""
    return (distances[depots].min(axis=0).sum(),)


creator.create("FitnessMin", base.Fitness, weights=(-1.0,))
creator.create("Individual", list, fitness=creator.FitnessMin)

toolbox = base.Toolbox()
toolbox.register("population", operators.initCoveringPopulation, creator.Individual, n=60, k=5)
toolbox.register("evaluate", total_distance)
toolbox.register("mate", operators.cxMergeGreedyDrop, evaluate=toolbox.evaluate)
toolbox.register("replace", operators.replaceWorst)

if __name__ == "__main__":
    random.seed(1)
    hof = tools.HallOfFame(1)
    population, logbook = algorithms.eaMergeDrop(toolbox.population(), toolbox, halloffame=hof)
    print(f"depots {hof[0]}, distance {hof[0].fitness.values[0]:.1f}, {len(logbook)} generations")
