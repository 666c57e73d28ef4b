"""Your own objective over integers: how many agents should each shift of a call centre get?

Run it as a script, or with `deap-hybrid solve custom examples/model.py`.
"""

from scipy.optimize import LinearConstraint

from deap_hybrid import problems, solve

LOADS = [12.5, 48.0, 61.5, 35.0, 22.5, 6.0]  # calls under way at once, on average, by shift
WAGES = [210, 160, 160, 170, 190, 240]


def lost_calls(agents):
    """The calls that find every agent busy, by Erlang's formula. A simulation would do as well."""
    total = 0.0
    for load, count in zip(LOADS, agents, strict=True):
        blocked = 1.0
        for agent in range(1, count + 1):
            blocked = load * blocked / (agent + load * blocked)
        total += load * blocked
    return total


budget = LinearConstraint([WAGES], ub=38_000)


def overtime(agents):
    """At most 0 where it is met: the two night shifts together are limited."""
    return agents[0] ** 2 + agents[5] ** 2 - 300


problem = problems.ConvexInteger(lost_calls, [1] * 6, [100] * 6, [budget, overtime])

if __name__ == "__main__":
    result = solve(problem, seed=1, evaluations=500)
    print(f"Agents {result.solution} lose {result.objective:.3f} calls.")
