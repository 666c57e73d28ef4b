"""`eaMergeDrop`, and through it the meta-loop as a DEAP user meets it."""

import random

import pytest
from deap import base, tools

from deap_hybrid import InputError, algorithms, operators, stopping
from deap_hybrid.algorithms.merge_drop import published_patience
from tests.support import CONTAINERS, individual_class


def toolbox_for(container="list", weight=-1.0):
    make = individual_class(container, weight)
    toolbox = base.Toolbox()
    toolbox.register("population", operators.initCoveringPopulation, make, 16, 4, size=12)
    toolbox.register("evaluate", lambda items: (sum((item - 7) ** 2 + item for item in items),))
    toolbox.register("mate", operators.cxMergeGreedyDrop, evaluate=toolbox.evaluate)
    return toolbox


def test_the_published_rule():
    assert published_patience(100, 20) == 448
    assert published_patience(100, 75) == 500


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize(("weight", "best"), [(-1.0, [5, 6, 7, 8]), (1.0, [0, 13, 14, 15])])
def test_it_finds_the_optimum_and_keeps_deaps_books(container, weight, best):
    toolbox, fame = toolbox_for(container, weight), tools.HallOfFame(2)
    toolbox.register("mutate", operators.mutSwapItems, n=16)
    stats = tools.Statistics(lambda individual: individual.fitness.values[0])
    stats.register("size", len)
    given = toolbox.population()
    population, logbook = algorithms.eaMergeDrop(
        given, toolbox, ngen=400, stats=stats, halloffame=fame
    )
    assert population is given
    assert fame[0].fitness.values == toolbox.evaluate(best)
    assert tools.selBest(population, 1)[0].fitness == fame[0].fitness
    assert logbook.select("gen") == list(range(401))
    assert set(logbook.select("size")) == {12}


def test_it_ends_by_the_published_rule():
    toolbox = toolbox_for()
    _, logbook = algorithms.eaMergeDrop(toolbox.population(), toolbox)
    best = logbook.select("best")
    assert logbook.stopped_by == "stagnation"
    assert len(best) - 1 - best.index(best[-1]) == published_patience(16, 4)


def test_a_rule_can_be_used_again_and_random_seed_repeats_a_script():
    toolbox, stop, runs = toolbox_for(), stopping.Stagnation(9) & stopping.Generations(12), []
    for _ in range(2):
        random.seed(3)
        population, logbook = algorithms.eaMergeDrop(toolbox.population(), toolbox, stop=stop)
        runs.append((population, logbook.select("best")))
    assert runs[0] == runs[1]
    assert len(logbook) > 12


def test_restarts_keep_the_best():
    toolbox = toolbox_for()
    population, logbook = algorithms.eaMergeDrop(toolbox.population(), toolbox, 80, restart=4)
    best = logbook.select("best")
    assert logbook[-1]["restarts"] > 2
    assert best == sorted(best, reverse=True)
    assert min(member.fitness.values[0] for member in population) == best[-1]


def test_verbose_prints_the_logbook(capsys):
    toolbox = toolbox_for()
    algorithms.eaMergeDrop(toolbox.population(), toolbox, 2, verbose=True)
    header, *rows = capsys.readouterr().out.splitlines()
    assert (header.split()[:3], len(rows)) == (["gen", "nevals", "best"], 3)


@pytest.mark.parametrize("population", [[], [[0, 1, 2, 3]]])
def test_a_population_needs_individuals(population):
    with pytest.raises(InputError, match="at least one individual with a fitness"):
        algorithms.eaMergeDrop(population, toolbox_for(), 1)


def test_an_operator_that_forgets_its_tuple_is_named():
    toolbox = toolbox_for()
    toolbox.register("mutate", lambda individual: individual)
    with pytest.raises(InputError, match="'mutate' must return a tuple of one individual"):
        algorithms.eaMergeDrop(toolbox.population(), toolbox, 1)
