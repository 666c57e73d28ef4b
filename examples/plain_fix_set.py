"""HEA in plain DEAP style: order jobs on a machine that needs a setup between any two."""

import random
from itertools import pairwise

from deap import base, creator, tools

from deap_hybrid import algorithms, operators

JOBS = 10

random.seed(1)
setups = [[random.randint(1, 50) for _ in range(JOBS)] for _ in range(JOBS)]


def total_setup(order):
    return (sum(setups[before][after] for before, after in pairwise(order)),)


creator.create("FitnessMin", base.Fitness, weights=(-1.0,))
creator.create("Individual", list, fitness=creator.FitnessMin)

toolbox = base.Toolbox()
toolbox.register("order", random.sample, range(JOBS), JOBS)
toolbox.register("individual", tools.initIterate, creator.Individual, toolbox.order)
toolbox.register("population", tools.initRepeat, list, toolbox.individual, 8)
toolbox.register("evaluate", total_setup)
toolbox.register("improve", operators.improveByBestMoves, evaluate=toolbox.evaluate)
toolbox.register("fix", operators.fixSet, phi=lambda round_: max(0.4, 0.8 - 0.05 * round_))
toolbox.register("refill", operators.newPopul)

if __name__ == "__main__":
    fame = tools.HallOfFame(1)
    population, logbook = algorithms.eaFixSet(toolbox.population(), toolbox, 10, halloffame=fame)
    print("Fixed pairs by round:", logbook.select("fixed"))
    print("Best order:", fame[0], "with setups of", fame[0].fitness.values[0])
