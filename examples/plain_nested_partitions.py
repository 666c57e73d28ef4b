"""Nested partitions in plain DEAP style: give 12 exams one of 4 slots each, with few clashes."""

import random
from itertools import combinations

from deap import base, creator, tools

from deap_hybrid import algorithms, operators

SLOTS = [4] * 12

random.seed(0)
shared_students = {pair: random.randrange(30) for pair in combinations(range(12), 2)}


def clashes(slots):
    return (sum(count for (a, b), count in shared_students.items() if slots[a] == slots[b]),)


creator.create("FitnessMin", base.Fitness, weights=(-1.0,))
creator.create("Individual", list, fitness=creator.FitnessMin)

toolbox = base.Toolbox()
toolbox.register("evaluate", clashes)
toolbox.register("partition", operators.partitionRegion, levels=SLOTS)
toolbox.register("sample", operators.sampleRegion, container=creator.Individual, levels=SLOTS)
toolbox.register(
    "surround", operators.sampleSurrounding, container=creator.Individual, levels=SLOTS
)
toolbox.register("mate", operators.cxTwoPointFixed)
toolbox.register("mutate", operators.mutRedrawFixed, levels=SLOTS)
toolbox.register("search", operators.searchByGA, ngen=10)

if __name__ == "__main__":
    hof = tools.HallOfFame(1)
    population = toolbox.sample(operators.Region())
    algorithms.eaNestedPartitions(population, toolbox, ngen=10, halloffame=hof, verbose=True)
    print(f"slots {hof[0]}, {hof[0].fitness.values[0]:.0f} clashes")
