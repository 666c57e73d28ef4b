"""The repair-plus GA in plain DEAP style: the cheapest masts that reach all of 40 villages."""

import random

import numpy as np
from deap import base, creator, tools

from deap_hybrid import algorithms, operators

generator = np.random.default_rng(0)
villages, rents = generator.random((40, 2)) * 100, generator.integers(10, 30, 40)
covers = np.linalg.norm(villages[:, None] - villages, axis=2) <= 20
fixed = operators.fixOnlyCovers(covers)

creator.create("FitnessMin", base.Fitness, weights=(-1.0,))
creator.create("Individual", list, fitness=creator.FitnessMin)

toolbox = base.Toolbox()
toolbox.register("individual", operators.initRandomBits, creator.Individual, 40, fixed=fixed)
toolbox.register("evaluate", lambda masts: (rents @ masts,))
toolbox.register("select", operators.selScaledRoulette)
toolbox.register("mate", operators.cxTwoPointFixed, fixed=fixed)
toolbox.register("mutate", operators.mutFlipFixed, fixed=fixed)
toolbox.register("repair", operators.repairCover, covers=covers, fixed=fixed)

if __name__ == "__main__":
    random.seed(1)
    population, hof = tools.initRepeat(list, toolbox.individual, 30), tools.HallOfFame(1)
    algorithms.eaRepairPlus(population, toolbox, ngen=60, injection=0.1, halloffame=hof)
    print(f"masts at {np.flatnonzero(hof[0]).tolist()}, rent {hof[0].fitness.values[0]:.0f}")
