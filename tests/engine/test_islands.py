from dataclasses import replace

import pytest

from deap_hybrid import InputError, solve
from deap_hybrid.core.individuals import Minimizing, like
from deap_hybrid.engine import State, islands
from deap_hybrid.engine.islands import Island
from tests.cases import CASES, case, migrating_often
from tests.support import CONTAINERS, individual_class


def state(*costs, kind=Minimizing):
    return State([like(kind([]), [cost, cost], (cost,)) for cost in costs])


def costs(island):
    return [member.fitness.values[0] for member in island.state.population]


@pytest.mark.parametrize("container", CONTAINERS)
def test_each_best_replaces_the_next_islands_worst(container):
    kind = individual_class(container)
    before = [Island(state(*each, kind=kind)) for each in [(1, 5), (9, 2), (3, 4)]]
    after = islands.migrate(case("Subset").toolbox(), before)
    assert list(map(costs, after)) == [[1, 3], [1, 2], [3, 2]]
    assert list(map(costs, before)) == [[1, 5], [9, 2], [3, 4]]


def test_an_island_stalls_until_it_holds_something_better():
    island = Island(State([])).holding(state(3, 4))
    island = island.holding(island.state, elapsed=1).holding(state(3, 3), elapsed=1)
    assert (island.record, island.stalled) == ((-3,), 2)
    grown = replace(island.state, population=island.state.population + state(2).population)
    assert island.holding(grown, elapsed=1) == Island(grown, (-2,), stalled=0)


def test_generations_count_per_island_and_migration_is_an_alias():
    problem, sizes = case("Subset"), []
    toolbox = problem.toolbox()
    toolbox.register("migrate", lambda populations: sizes.append(list(map(len, populations))))
    result = solve(problem, toolbox=toolbox, islands=3, generations=14, seed=1)
    assert result.logbook.select("gen") == [0, 10, 14]
    assert result.operators["mate"].calls == 3 * 14 * 8
    assert sizes == [[12, 12, 12]]


def test_each_island_runs_its_own_toolbox_and_random_numbers():
    problem, children = case("Subset"), [[], []]

    def noting(seen):
        toolbox = problem.toolbox()
        toolbox.register("improve", lambda child: seen.append(list(child)) or (child,))
        return toolbox

    solve(problem, toolbox=list(map(noting, children)), generations=2, seed=1)
    assert len(children[0]) == len(children[1]) > 0
    assert children[0] != children[1]


@pytest.mark.parametrize("name", CASES)
def test_islands_of_both_presets_exchange_individuals(name):
    problem = migrating_often(name)
    toolboxes = [problem.toolbox("tuned"), problem.toolbox("paper")]
    for toolbox in toolboxes:
        vars(toolbox).pop("bound", None)  # a proof would end the run before any migration
    result = solve(problem, toolbox=toolboxes, generations=3, seed=1)
    assert result.logbook.select("gen") == [0, 1, 2, 3]
    assert problem.evaluate(result.solution) == (result.objective,)


@pytest.mark.parametrize(
    "migrate",
    [
        lambda populations: populations.pop(),
        lambda populations: populations[0].clear(),
        lambda populations: populations[0].append([0, 1, 2, 3]),
        lambda populations: populations[0][0].append(99),
    ],
)
def test_a_migration_that_spoils_an_island_is_named(migrate):
    toolbox = case("Subset").toolbox()
    toolbox.register("migrate", migrate)
    toolbox.unregister("improve")
    with pytest.raises(InputError, match="'migrate'"):
        solve(case("Subset"), toolbox=toolbox, islands=2, generations=11)


def test_the_toolboxes_must_match_the_islands():
    with pytest.raises(InputError, match="2 toolboxes for 3 islands"):
        solve(case("Subset"), toolbox=[case("Subset").toolbox()] * 2, islands=3)
