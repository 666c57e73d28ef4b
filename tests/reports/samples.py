"""A solution of each kind of problem, small enough to check by hand. Stored results use them."""

from dataclasses import replace

from deap import tools

from deap_hybrid import Result, problems

AWKWARD_NAMES = ["=1+1", "+49", "-x", "@home", "[bold]a[/]", "$5 ^ $6", ":smile:", "007", "Łódź"]


def result_of(problem, solution, **changes):
    """What `solve` would return for this solution."""
    (objective,) = problem.evaluate(solution)
    logbook = tools.Logbook()
    logbook.record(gen=0, nevals=30, best=objective + (-3 if problem.maximize else 3), seconds=0.1)
    logbook.record(gen=1, nevals=10, best=objective, seconds=0.4)
    result = Result(
        objective=objective,
        solution=solution,
        bound=None,
        status="feasible",
        stopped_by="generations",
        seed=7,
        generations=1,
        evaluations=40,
        seconds=0.5,
        details=problem.details(solution),
        operators={},
        logbook=logbook,
        problem=problem,
    )
    return replace(result, **changes)


def pmedian(p=2, keep=(), **changes):
    problem = problems.PMedian(
        [[0, 4, 9], [1, 3, 8], [9, 5, 2], [7, 6, 0.5]],
        p,
        weights=[1, 3, 2, 4],
        keep=keep,
        client_names=["Ash", "Birch", "Cedar", "007"],
        site_names=["West", "Mid", "Öst"],
        client_points=[[50, 8], [50, 9], [51, 11], [52, 12]],
        site_points=[[50, 8], [51, 10], [52, 11]],
        geographic=True,
    )
    return result_of(problem, [2, 0, 1][:p], **changes)


def flowshop(best_known=5):
    problem = problems.FlowShop(
        [[3, 2], [1, 4], [2, 1]],
        job_names=["door", "desk", "shelf"],
        machine_names=["saw", "paint"],
        best_known=best_known,
    )
    return result_of(problem, [1, 2, 0])


def tardiness():
    return result_of(problems.WeightedTardiness([4, 2, 3], [1, 5, 2], [6, 3, 4]), [1, 2, 0])


def product():
    problem = problems.ProductDesign(
        [[[3, 0], [0, 0, 2]], [[0, 3], [2, 0, 0]], [[0, 0], [0, 1, 0]]],
        [4, 4, 4],
        weights=[5, 3, 2],
        products=2,
        attribute_names=["colour", "price"],
        level_names=[["red", "blue"], ["$10", "$20", "$30"]],
    )
    return result_of(problem, [0, 2, 1, 0])


def hub(p=2):
    problem = problems.HubLocation(
        [[0, 1, 2, 0], [1, 0, 0, 3], [0, 4, 0, 1], [0, 0, 2, 0]],
        [[0, 1, 9, 10], [1, 0, 8, 9], [9, 8, 0, 1], [10, 9, 1, 0]],
        p=p,
        candidates=[1, 2, 3],
        factors=(1, 0.5, 1),
        names=["A", "B", "C", "D"],
        points=[[50, 0], [51, 1], [50, 9], [51, 10]],
        geographic=True,
    )
    return result_of(problem, [int(place < p) for place in range(3)])


def custom(**changes):
    return result_of(problems.Subset(sum, 6, 3, maximize=True), [5, 0, 3], **changes)


def awkward(names=AWKWARD_NAMES):
    """Every name is that of a client and of an open site."""
    points = [[place, place % 2] for place in range(len(names))]
    problem = problems.PMedian.from_points(points, len(names), client_names=names)
    return result_of(problem, list(range(len(names))))


SAMPLES = {make.__name__: make for make in (pmedian, flowshop, tardiness, product, hub, custom)}
