"""Your own objective over one level per attribute: spares for the 6 stages of a pumping line."""

import math

from deap_hybrid import problems, solve

FAILURE = [0.20, 0.05, 0.30, 0.10, 0.15, 0.25]
PRICE = [4, 9, 2, 7, 5, 3]
ROOM = [4, 3, 6, 3, 4, 5]  # a stage holds 0 to ROOM - 1 spares


def net_return(spares):
    uptime = math.prod(1 - risk ** (1 + count) for risk, count in zip(FAILURE, spares, strict=True))
    return 500 * uptime - sum(price * count for price, count in zip(PRICE, spares, strict=True))


problem = problems.Choices(net_return, levels=ROOM, maximize=True)

if __name__ == "__main__":
    result = solve(problem, seed=1)
    print(f"spares {result.solution} return {result.objective:.1f}")
