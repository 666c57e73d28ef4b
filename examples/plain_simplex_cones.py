"""Simplex-cone search in plain DEAP style: the best integer point of a rippled bowl in a disc."""

import math

from deap import base, creator, tools

from deap_hybrid import algorithms, operators

creator.create("FitnessMin", base.Fitness, weights=(-1.0,))
creator.create("Point", list, fitness=creator.FitnessMin)


def rippled_bowl(point):
    x, y = point
    return (((x - 30) ** 2 + (y + 20) ** 2) / 100 + math.sin(x / 2) + math.cos(y / 3),)


region = operators.ConvexSet([-50, -50], [50, 50], [lambda x: x @ x - 30**2])

toolbox = base.Toolbox()
toolbox.register("evaluate", rippled_bowl)
toolbox.register("cones", operators.simplexCones, region=region)
toolbox.register("explore", operators.exploreCone, evaluate=toolbox.evaluate, region=region)
toolbox.register("improve", operators.improveBySteps, evaluate=toolbox.evaluate, region=region)
toolbox.register("mate", operators.cxScatter, region=region)
toolbox.register("refine", operators.improveByPairs, evaluate=toolbox.evaluate, region=region)

if __name__ == "__main__":
    start = creator.Point(operators.nearestFeasible(operators.chebyshevCentre(region), region))
    hall = tools.HallOfFame(1)
    population, logbook = algorithms.eaSimplexCones([start], toolbox, halloffame=hall)
    calls = sum(logbook.select("nevals"))
    print(f"{hall[0]} is worth {hall[0].fitness.values[0]:.3f}, found in {calls} calls.")
