"""Plain DEAP under SCOOP's launcher: ``python -m scoop -n 2 scoop_map.py``.

It prints the same for any number of processes, and under plain ``python``.
"""

import math
import random

from deap import base, creator, tools
from scoop import futures

from deap_hybrid import algorithms, operators

SITES, OPEN = 40, 5

# Every worker imports this file, so what is drawn here must come out the same in each.
draw = random.Random(0).uniform
towns = [(draw(0, 100), draw(0, 100)) for _ in range(SITES)]
distances = [[math.dist(town, site) for site in towns] for town in towns]


def travel(sites):
    return (sum(min(row[site] for site in sites) for row in distances),)


creator.create("FitnessMin", base.Fitness, weights=(-1.0,))
creator.create("Individual", list, fitness=creator.FitnessMin)

toolbox = base.Toolbox()
toolbox.register("evaluate", travel)
toolbox.register("mate", operators.cxMergeGreedyDrop, evaluate=toolbox.evaluate)
toolbox.register("map", futures.map)

if __name__ == "__main__":
    random.seed(1)
    population = operators.initCoveringPopulation(creator.Individual, SITES, OPEN)
    best = tools.HallOfFame(1)
    # The eight children of a brood are what the processes share.
    algorithms.eaMergeDrop(population, toolbox, ngen=15, brood=8, halloffame=best)
    print(f"Sites {sorted(best[0])} with a total distance of {best[0].fitness.values[0]:.1f}")
