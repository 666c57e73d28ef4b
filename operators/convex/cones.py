"""Dividing a convex set into cones, searching them, and combining what they yield.

Guliashki, "A hybrid population based method solving convex integer optimization problems".
"""

import math
import random
from typing import NamedTuple

import numpy as np

from deap_hybrid.core.checks import Floats, Ints, real_number, whole_number
from deap_hybrid.core.individuals import Evaluate, Individual, assign, like
from deap_hybrid.operators.convex.region import ConvexSet
from deap_hybrid.operators.convex.trials import Trials, feasible_genes


class Cone(NamedTuple):
    """The rays from `apex` through the feasible points of `facet`, and through their `centre`."""

    apex: Ints
    facet: Ints
    centre: Individual


def simplexCones(
    individual: Individual, region: ConvexSet, alpha: float | None = None
) -> list[Cone]:
    """One cone for each facet of a regular simplex that has the individual as a vertex.

    `alpha` is the length of its edges: by default the square root of the region's width.
    """
    origin, count = feasible_genes(individual, region), len(region.axes)
    if not count:
        return []
    alpha = _default_alpha(region) if alpha is None else real_number("alpha", alpha, least=1)
    edges = alpha * _regular_simplex(count) @ region.axes
    vertices, _ = region.advance(np.tile(origin, (count + 1, 1)), edges)
    return [_cone(individual, region, vertices, opposite) for opposite in range(count + 1)]


def turnedCones(individual: Individual, region: ConvexSet, count: int = 5) -> list[Cone]:
    """`count` cones around the individual, each of a triangle of random plane, turn and size.

    Small triangles are as likely as large ones, and planes of few variables as those of many.
    """
    origin, axes = feasible_genes(individual, region), len(region.axes)
    cones = []
    for _ in range(whole_number("count", count) if axes else 0):
        chosen = random.sample(range(axes), min(axes, round(2 * (axes / 2) ** random.random())))
        plane, _ = np.linalg.qr([[random.gauss(0, 1) for _ in range(2)] for _ in chosen])
        plane *= random.choice((-1, 1))
        simplex = _regular_simplex(plane.shape[1])
        sizes = 2 * math.sqrt(len(chosen)) * (region.widths[chosen] / 4) ** random.random()
        moves = ((simplex - simplex.mean(axis=0)) @ plane.T * sizes) @ region.axes[chosen]
        vertices = np.array([region.inwards(origin, move)[0] for move in moves])
        cones.append(_cone(individual, region, vertices, random.randrange(len(vertices))))
    return cones


def _regular_simplex(n: int) -> Floats:
    """The origin and n more vertices, all at distance 1 from each other."""
    across = (math.sqrt(n + 1) - 1) / (n * math.sqrt(2))
    return np.vstack([np.zeros(n), across + np.eye(n) / math.sqrt(2)])


def _cone(model: Individual, region: ConvexSet, vertices: Ints, opposite: int) -> Cone:
    facet = np.delete(vertices, opposite, axis=0)
    apex = vertices[0] + region.whole(vertices.mean(axis=0) - vertices[0])
    return Cone(apex, facet, like(model, _feasible_mean(region, facet)))


def _feasible_mean(region: ConvexSet, points: Ints) -> Ints:
    reached, _ = region.advance(points[:1], points.mean(axis=0) - points[:1])
    return reached[0]  # type: ignore[no-any-return]


def _default_alpha(region: ConvexSet) -> float:
    return max(2.0, math.sqrt(np.median(region.widths)))


def exploreCone(
    cone: Cone,
    evaluate: Evaluate,
    region: ConvexSet,
    gamma: float | None = None,
    steps: int = 100,
) -> Individual:
    """Walk out along the rays of a cone, for better or worse, and return the best point met.

    A step is `gamma` times the way from the apex to the facet. By default about four of them
    reach the boundary; no ray takes more than `steps`.
    """
    if gamma is None:
        gamma = max(1.0, float(np.median(region.widths)) / (5 * _default_alpha(region)))
    trials = Trials(like(cone.centre, cone.centre), evaluate, region)
    met = _walk(cone, region, real_number("gamma", gamma, least=0), whole_number("steps", steps))
    trials.losses(np.array(list({point.tobytes(): point for point in met}.values())))
    return trials.outcome()[0]


def _walk(cone: Cone, region: ConvexSet, gamma: float, steps: int) -> Ints:
    """The points on the rays. Row 0 follows the central one."""
    points = np.vstack([cone.centre, cone.facet]).astype(np.int64)
    strides, met = gamma * (points - cone.apex).astype(float), [points]
    for _ in range(steps):
        reached, shorter = region.advance(points, strides)
        moved = (reached != points).any(axis=1)
        if not moved.any():
            break
        met.append(reached)
        if (moved & (shorter != strides).any(axis=1))[1:].any():  # an edge has met the boundary
            reached = np.vstack([_feasible_mean(region, reached[1:]), reached[1:]])
            met.append(reached[:1])
        points, strides = reached, shorter
    last_stride = np.tile(points[0] - cone.apex, (len(cone.facet), 1)).astype(float)
    return np.vstack([*met, region.advance(points[1:], last_stride)[0]])


def cxScatter(
    ind1: Individual, ind2: Individual, region: ConvexSet, share: float | None = None
) -> tuple[Individual, Individual]:
    """Shift both along the line from `ind1` to `ind2`: the first inwards, the second outwards.

    They go by `share` of their distance, or by default by a length of 1, and stay feasible.
    """
    points = np.array([feasible_genes(ind1, region), feasible_genes(ind2, region)])
    way = (points[1] - points[0]).astype(float)
    if share is None:
        share = 1 / max(1.0, float(np.linalg.norm(way)))
    reached, _ = region.advance(points, np.tile(real_number("share", share) * way, (2, 1)))
    assign(ind1, reached[0])
    assign(ind2, reached[1])
    return ind1, ind2
