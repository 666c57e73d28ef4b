import random

import pytest
from deap import base, tools
from deap.algorithms import eaGenerateUpdate

from deap_hybrid import InputError, algorithms, operators
from tests.support import CONTAINERS, individual_class

SIZE = 6


def displacement(order):
    return (sum((position - element) ** 2 for position, element in enumerate(order)),)


def toolbox_for(container="list", weight=-1.0):
    make, toolbox = individual_class(container, weight), base.Toolbox()
    toolbox.register("population", lambda: [make(random.sample(range(SIZE), SIZE)) for _ in "abcd"])
    toolbox.register("evaluate", displacement)
    toolbox.register("improve", operators.improveByBestMoves, evaluate=toolbox.evaluate)
    return toolbox


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize(("weight", "best"), [(-1.0, range(6)), (1.0, range(5, -1, -1))])
def test_it_finds_the_optimum_and_fixes_it(container, weight, best):
    toolbox = toolbox_for(container, weight)
    population, logbook = algorithms.eaFixSet(toolbox.population(), toolbox, ngen=2)
    assert list(map(list, population)) == [list(best)] * 4
    assert logbook.select("fixed") == [0, SIZE, SIZE]


def test_fix_gets_its_last_result_and_the_round():
    toolbox, calls = toolbox_for(), []

    def fix(minima, fixed, generation):
        calls.append((fixed, generation))
        return [operators.FixedPair(generation, 0)]

    toolbox.register("fix", fix)
    toolbox.register("improve", lambda individual: (individual,))
    _, logbook = algorithms.eaFixSet(toolbox.population(), toolbox, 2)
    assert calls == [([], 1), ([operators.FixedPair(1, 0)], 2)]
    assert logbook.select("fixed") == [0, 1, 1]


def test_select_keeps_the_elite_with_deaps_own_operators():
    toolbox, stats = toolbox_for(), tools.Statistics(displacement)
    stats.register("least", min)
    toolbox.register("improve", tools.mutShuffleIndexes, indpb=0.2)
    toolbox.register("select", tools.selBest)
    _, logbook = algorithms.eaFixSet(toolbox.population(), toolbox, stats=stats)
    assert [least for (least,) in logbook.select("least")] == logbook.select("best")
    assert logbook.stopped_by == "stagnation"


def test_local_searches_go_through_the_map():
    toolbox, sizes = toolbox_for(), []
    toolbox.register("map", lambda work, items: sizes.append(len(items)) or map(work, items))
    algorithms.eaFixSet(toolbox.population(), toolbox, ngen=0)
    assert sum(sizes) > 1


@pytest.mark.parametrize(("alias", "result"), [("fix", None), ("refill", []), ("select", [])])
def test_an_alias_that_returns_nothing_is_named(alias, result):
    toolbox = toolbox_for()
    toolbox.register(alias, lambda *arguments: result)
    with pytest.raises(InputError, match=f"'{alias}'"):
        algorithms.eaFixSet(toolbox.population(), toolbox, ngen=1)


def test_the_strategy_runs_under_deaps_own_loop():
    toolbox, fame = toolbox_for(), tools.HallOfFame(1)
    strategy = algorithms.FixSetStrategy(toolbox.population(), toolbox)
    toolbox.register("generate", strategy.generate)
    toolbox.register("update", strategy.update)
    population, _ = eaGenerateUpdate(toolbox, 3, halloffame=fame, verbose=False)
    assert fame[0] == list(range(SIZE))
    assert population == strategy.population
    assert len(strategy.fixed) == SIZE
