"""The loop, on the example of Guliashki's paper."""

from concurrent.futures import ThreadPoolExecutor
from statistics import mean

import pytest
from deap import base, tools

from deap_hybrid import InputError, algorithms, operators
from tests.support import CONTAINERS, individual_class

# The paper's Table I: columns are x1 and rows are x2.
TABLE = [
    [11, 11, 10, 11, 11, 10, 10, 9, 7, 6, 8],
    [7, 8, 10, 11, 12, 13, 12, 10, 7, 3, 7],
    [6, 4, 7, 10, 15, 14, 13, 11, 9, 7, 9],
    [7, 8, 9, 10, 13, 12, 14, 13, 10, 9, 10],
    [8, 9, 12, 11, 13, 12, 17, 16, 11, 12, 13],
    [16, 14, 12, 11, 12, 11, 10, 14, 12, 13, 14],
    [15, 14, 12, 12, 12, 10, 8, 9, 8, 11, 15],
    [13, 12, 11, 10, 11, 9, 8, 4, 6, 10, 13],
    [10, 12, 11, 11, 10, 9, 7, 0, 7, 9, 11],
]
REGION = operators.ConvexSet([0, 0], [10, 8])


def look_up(point, sign=1):
    return (sign * TABLE[point[1]][point[0]],)


def example_toolbox(evaluate=look_up):
    toolbox = base.Toolbox()
    toolbox.register("evaluate", evaluate)
    searching = {"evaluate": toolbox.evaluate, "region": REGION}
    toolbox.register("cones", operators.simplexCones, region=REGION, alpha=3)
    toolbox.register("explore", operators.exploreCone, gamma=3, **searching)
    toolbox.register("improve", operators.improveBySteps, **searching)
    toolbox.register("mate", operators.cxScatter, region=REGION)
    toolbox.register("refine", operators.improveByPairs, map=toolbox.map, **searching)
    return toolbox


def test_the_published_example_step_by_step():
    toolbox = example_toolbox()
    start = operators.nearestFeasible(operators.chebyshevCentre(REGION), REGION)
    assert start == [5, 4]
    found = {}
    for cone in toolbox.cones(individual_class()(start)):
        assert cone.apex.tolist() == [6, 5]
        first_mean = mean(look_up(point)[0] for point in [*cone.facet, cone.centre])
        (winner,) = toolbox.improve(toolbox.explore(cone))
        found[tuple(cone.centre)] = sorted(cone.facet.tolist()), round(first_mean, 2), winner
    assert found == {
        (7, 5): ([[5, 4], [8, 5]], 12.67, [9, 1]),
        (7, 6): ([[6, 7], [8, 5]], 9.67, [7, 8]),
        (6, 6): ([[5, 4], [6, 7]], 9.33, [1, 2]),
    }


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("weight", [-1.0, 1.0])
def test_the_published_example_in_the_loop(container, weight):
    population = [individual_class(container, weight)([5, 4])]
    toolbox = example_toolbox(lambda point: look_up(point, -weight))
    result, logbook = algorithms.eaSimplexCones(population, toolbox)
    assert result is population
    assert [list(member) for member in result] == [[7, 8], [9, 1], [1, 2]]
    assert logbook.select("best") == [-12 * weight, 0]


def test_later_generations_pay_for_no_point_twice():
    calls = []
    toolbox = example_toolbox(lambda point: calls.append(tuple(point)) or look_up(point))
    population, logbook = algorithms.eaSimplexCones([individual_class()([5, 4])], toolbox, 5, mu=7)
    assert len(population) == 7
    assert len(calls) == len(set(calls)) == sum(logbook.select("nevals"))


def test_the_work_goes_through_the_map_and_gives_the_same_result():
    toolbox, sent = example_toolbox(), []
    serial, _ = algorithms.eaSimplexCones([individual_class()([5, 4])], toolbox)
    with ThreadPoolExecutor(2) as pool:
        toolbox.register("map", lambda work, items: sent.append(items) or pool.map(work, items))
        mapped, _ = algorithms.eaSimplexCones([individual_class()([5, 4])], toolbox)
    assert sent
    assert mapped == serial


def test_the_feasible_alias_keeps_the_children_of_any_crossover_from_the_objective():
    def overshoot(first, second):
        first[0] = 99  # looking this up would raise an IndexError
        return tools.cxOnePoint(first, second)

    toolbox = example_toolbox()
    toolbox.register("mate", overshoot)
    toolbox.register("feasible", REGION.contains)
    population, _ = algorithms.eaSimplexCones([individual_class()([5, 4])], toolbox, 3, mu=50)
    assert all(map(REGION.contains, population))
    with pytest.raises(InputError, match="no feasible point"):
        algorithms.eaSimplexCones([individual_class()([50, 4])], toolbox)
