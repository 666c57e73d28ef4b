"""A method on another paper's problem: the p-median GA chooses p hubs."""

import numpy as np

from deap_hybrid import problems, solve


def hubs_as_subset(flows, distances, p, factors):
    # No p here, since the crossover also asks what more than p hubs would cost.
    network = problems.HubLocation(flows, distances, factors=factors)

    def cost(hubs):
        return network.evaluate(np.bincount(hubs, minlength=len(flows)))[0]

    return problems.Subset(cost, n=len(flows), k=p)


if __name__ == "__main__":
    generator = np.random.default_rng(0)
    towns, flows = generator.random((25, 2)) * 100, generator.integers(0, 20, (25, 25))
    distances, factors = np.linalg.norm(towns[:, None] - towns, axis=2), (3, 0.75, 2)

    result = solve(hubs_as_subset(flows, distances, 4, factors), seed=1, generations=2)
    print(f"merge-drop:  hubs {sorted(result.solution)}, cost {result.objective:.0f}")
    own = problems.HubLocation(flows, distances, p=4, factors=factors)
    result = solve(own, seed=1, generations=2)
    print(f"repair-plus: hubs {result.details.hubs}, cost {result.objective:.0f}")
