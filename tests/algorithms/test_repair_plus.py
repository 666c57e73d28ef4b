import numpy as np
import pytest
from deap import base, tools

from deap_hybrid import algorithms, operators, solve
from deap_hybrid.core.errors import InputError
from tests.cases import case
from tests.support import CONTAINERS, individual_class

#: Twelve nodes on a ring, each covered by itself and its neighbours: four candidates are enough.
RING = sum(np.roll(np.eye(12, dtype=int), shift, axis=1) for shift in (-1, 0, 1))


def ring_toolbox(container="list", weight=-1.0):
    toolbox = base.Toolbox()
    toolbox.register(
        "individual", operators.initRandomBits, individual_class(container, weight), 12
    )
    toolbox.register("population", tools.initRepeat, list, toolbox.individual, 20)
    toolbox.register("evaluate", lambda bits: (-weight * sum(bits),))
    toolbox.register("mate", operators.cxTwoPointFixed)
    toolbox.register("mutate", operators.mutFlipFixed)
    toolbox.register("repair", operators.repairCover, covers=RING)
    return toolbox


@pytest.mark.parametrize("weight", [-1.0, 1.0])
@pytest.mark.parametrize("container", CONTAINERS)
def test_it_finds_the_smallest_cover(container, weight):
    toolbox = ring_toolbox(container, weight)
    population, logbook = algorithms.eaRepairPlus(toolbox.population(), toolbox, 20, injection=0.1)
    assert len(population) == 20
    assert all((RING @ member).all() for member in population)
    assert abs(logbook[-1]["best"]) == 4


def test_a_member_that_comes_with_a_fitness_is_repaired_too():
    toolbox, empty = ring_toolbox(), individual_class()([0] * 12)
    empty.fitness.values = (0,)
    (member,), _ = algorithms.eaRepairPlus([empty], toolbox, 3, injection=1.0)
    assert member.fitness.values[0] == sum(member) >= 4


def test_selection_always_sees_the_worst_of_the_first_population():
    toolbox, worst_seen = ring_toolbox(), set()

    def select(wheel, k):
        worst_seen.add(max(member.fitness.values[0] for member in wheel))
        return tools.selTournament(wheel, k, tournsize=2)

    toolbox.register("select", select)
    first = [individual_class()([1] * 12), *toolbox.population()]
    population, _ = algorithms.eaRepairPlus(first, toolbox, 10)
    assert worst_seen == {12} and max(map(sum, population)) < 12


@pytest.mark.parametrize(("injection", "places"), [(0, 0), (0.01, 1), (0.15, 3), (1, 19)])
def test_injected_members_get_places_however_bad_they_are(injection, places):
    toolbox, kind = ring_toolbox(), individual_class()
    toolbox.register("individual", kind, [1] * 12)
    first = [kind([1, 0, 0] * 4) for _ in range(20)]
    population, _ = algorithms.eaRepairPlus(first, toolbox, 1, injection=injection)
    assert list(map(sum, population)).count(12) == places


@pytest.mark.parametrize(
    ("options", "message"),
    [({"cxpb": 2}, "cxpb"), ({"lambda_": 0}, "lambda_"), ({"injection": 0.1}, "'individual'")],
)
def test_it_refuses(options, message):
    toolbox = ring_toolbox()
    population = toolbox.population()
    toolbox.unregister("individual")
    with pytest.raises(InputError, match=message):
        algorithms.eaRepairPlus(population, toolbox, 1, **options)


@pytest.mark.parametrize("preset", ["tuned", "paper"])
@pytest.mark.parametrize("name", ["Cover", "HubLocation"])
def test_a_replaced_fix_keeps_other_candidates_open(name, preset):
    problem = case(name)
    toolbox = problem.toolbox(preset)
    unwanted = solve(problem, seed=1, generations=3).solution.index(0)
    toolbox.register("fix", list, [*toolbox.fix(), unwanted])
    assert solve(problem, toolbox=toolbox, seed=1, generations=3).solution[unwanted] == 1
