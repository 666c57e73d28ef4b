"""Nested partitions on a flow shop: a region fixes the first jobs, and HEA's descent rates it."""

import random

from deap import base

from deap_hybrid import algorithms, problems
from deap_hybrid.operators import Region, improveByFirstMoves, searchByGA


def toolbox_for(shop):
    def jobs_left(region):
        return [job for job in range(len(shop.times)) if job not in region.fixed.values()]

    def partition(region):
        return [region.narrowed(region.depth, job) for job in jobs_left(region)]

    def sample(region):
        rest = jobs_left(region)
        return [shop.individual([*region.fixed.values(), *random.sample(rest, len(rest))])]

    def surround(region):
        (order,) = sample(Region())
        return surround(region) if order in region else [order]

    toolbox = base.Toolbox()
    toolbox.register("evaluate", shop.evaluate)
    toolbox.register("population", sample, Region())
    toolbox.register("partition", partition)
    toolbox.register("sample", sample)
    toolbox.register("surround", surround)
    toolbox.register("search", searchByGA, ngen=0)  # the descent does all the work
    toolbox.register("improve", improveByFirstMoves, evaluate=toolbox.evaluate, moves="insertion")
    return toolbox


if __name__ == "__main__":
    random.seed(1)
    toolbox = toolbox_for(problems.FlowShop.taillard("ta011"))
    _, logbook = algorithms.eaNestedPartitions(toolbox.population(), toolbox, 2, elitist=True)
    print(logbook)
