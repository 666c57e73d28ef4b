"""The middle of a convex set, and an integer point near it.

Both are linear programmes, in which tangent planes stand for the nonlinear constraints. SciPy is
imported on first use, as it is slow to load.
"""

from collections.abc import Callable, Iterable
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from deap_hybrid.core.checks import Floats
from deap_hybrid.core.errors import InfeasibleError, brief
from deap_hybrid.core.individuals import Individual
from deap_hybrid.operators.convex.constraints import Constraints
from deap_hybrid.operators.convex.lattices import rounded

CENTRE_ROUNDS = 12
#: A tangent taken next to a kink may cut this much too deep.
CUT_ERROR = 1e-3
START_ROUNDS = 200
START_NODES = 20_000
_INFEASIBLE = 2  # the status that linprog and milp share


class Outline:
    """A polytope around a region. Each cut makes it hug the nonlinear constraints more closely."""

    def __init__(self, region: Constraints) -> None:
        self.region = region
        self.rows, self.limits = region.polytope()

    def cut(self, point: Floats) -> None:
        """Add the tangents of the constraints that a point violates."""
        values, slopes = self.region.tangents(point)
        usable = (values > 0) & np.isfinite(values) & np.isfinite(slopes).all(axis=1)
        values, slopes = values[usable], slopes[usable]
        lengths = np.linalg.norm(slopes, axis=1)
        lengths[lengths == 0] = 1
        self.rows = np.vstack([self.rows, slopes / lengths[:, None]])
        self.limits = np.append(self.limits, (slopes @ point - values) / lengths)

    def cut_between(self, inside: Floats, target: Floats) -> Floats:
        """Go towards `target` as far as the region allows, and cut there, where it is closest."""
        if self.is_inside(target):
            return target
        while np.abs(target - inside).max() > 0.01:
            middle = (inside + target) / 2
            inside, target = (middle, target) if self.is_inside(middle) else (inside, middle)
        self.cut(target)
        return inside

    def middle_of_chord(self, inside: Floats, direction: Floats) -> Floats:
        """Cut at both ends of the line through a point, and return the point between them."""
        ahead, behind = self.rooms(inside, np.array([direction, -direction]))
        ends = (inside + 0.99 * room * direction for room in (ahead, -behind))
        first, second = (self.cut_between(inside, end) for end in ends)
        return (first + second) / 2

    def rooms(self, point: Floats, directions: NDArray[Any]) -> Floats:
        """How many times each direction fits between a point and the outline."""
        rates, slacks = directions @ self.rows.T, np.maximum(self.limits - self.rows @ point, 0)
        rooms = np.divide(slacks, rates, out=np.full(rates.shape, np.inf), where=rates > 1e-9)
        return rooms.min(axis=1)  # type: ignore[no-any-return]

    def is_inside(self, point: Floats) -> bool:
        return bool((self.region.excesses(point) <= 0).all())

    def emptiness(self, what: str) -> InfeasibleError:
        proviso = ", provided that they are convex" if self.region.functions else ""
        return InfeasibleError(f"No {what} within the bounds meets all constraints{proviso}.")


def chebyshevCentre(region: Constraints) -> list[float]:
    """The centre of the largest ball within a `ConvexSet`; of several such, the middle one."""
    return list(largest_ball(region)[0].tolist())


def largest_ball(region: Constraints) -> tuple[Floats, float, Outline]:
    """Its centre and radius, and the outline that they were found in."""
    outline, free = Outline(region), free_directions(region)
    centre, radius = _ball_in(outline, free)
    if not region.functions:
        return centre, radius, outline
    point, inside = _deep_point(region, centre), None
    for _ in range(CENTRE_ROUNDS):
        if outline.is_inside(point):
            inside = point
        elif inside is None:
            outline.cut(point)
        else:
            outline.cut_between(inside, point)
        if inside is not None:
            inside = reduce(outline.middle_of_chord, free.T, inside)
        before, (point, radius) = radius, _ball_in(outline, free)
        if outline.is_inside(point) and radius >= 0.98 * before:
            break
    return point if inside is None or outline.is_inside(point) else inside, radius, outline


def free_directions(region: Constraints) -> Floats:
    """Orthonormal columns that span what the equalities and the fixed variables leave open."""
    from scipy.linalg import null_space

    loose = np.eye(region.n)[:, region.lower < region.upper]
    has_both = region.equal_rows.size and loose.size
    return loose @ null_space(region.equal_rows @ loose) if has_both else loose


def _ball_in(outline: Outline, free: Floats) -> tuple[Floats, float]:
    from scipy.optimize import linprog

    region, rows, limits = outline.region, outline.rows, outline.limits
    lengths = np.linalg.norm(rows @ free, axis=1)
    answer = linprog(
        np.append(np.zeros(region.n), -1),
        np.column_stack([rows, lengths]),
        limits,
        np.pad(region.equal_rows, ((0, 0), (0, 1))),
        region.equal_limits,
        bounds=[(None, None)] * region.n + [(None, (region.upper - region.lower).max())],
    )
    if answer.status == _INFEASIBLE or (answer.x is not None and answer.x[-1] < -CUT_ERROR):
        raise outline.emptiness("point")
    if answer.x is None:
        raise InfeasibleError(f"Found no centre of the feasible set. {answer.message}")
    # The programme gives an extreme one of the best centres, which would skew the search.
    radius = float(answer.x[-1])
    slacks = limits - rows @ answer.x[:-1] - 0.9999 * radius * lengths
    centre = answer.x[:-1] + free @ analytic_centre(rows @ free, slacks)[0]
    return np.clip(centre, region.lower, region.upper), max(radius, 0)


def analytic_centre(rows: Floats, slacks: Floats) -> tuple[Floats, Floats]:
    """The shift that makes the product of the slacks greatest, and the rows over their slacks."""
    lengths = np.linalg.norm(rows, axis=1)
    real = lengths > 1e-9
    rows, slacks = rows[real] / lengths[real, None], np.maximum(slacks[real] / lengths[real], 1e-7)
    shift = np.zeros(rows.shape[1])
    for _ in range(100):  # Newton's method, stopping short of the boundary
        scaled = rows / (slacks - rows @ shift)[:, None]
        step = np.linalg.lstsq(scaled, -np.ones(len(rows)))[0]
        used = scaled @ step
        shift += step / max(1, 2 * used.max(initial=0))
        if used @ used < 1e-12:
            break
    return shift, scaled


def _deep_point(region: Constraints, start: Floats) -> Floats:
    """Where the worst nonlinear constraint is least. Cuts alone would take long to get inside."""
    from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, minimize

    def squashed(x: Floats) -> Floats:  # so that the scale of a constraint hardly matters
        return np.arcsinh(np.nan_to_num(region.excesses(x)))

    # SLSQP wants variables of about unit size: shares of the box, and then the worst excess.
    lower, spans = region.lower, np.maximum(region.upper - region.lower, 1)
    constraints: list[Any] = [
        NonlinearConstraint(lambda y: squashed(lower + spans * y[:-1]) - y[-1], -np.inf, 0)
    ]
    for rows, least, most in (
        (region.rows, -np.inf, region.limits),
        (region.equal_rows, region.equal_limits, region.equal_limits),
    ):
        if len(rows):
            padded = np.pad(rows * spans, ((0, 0), (0, 1)))
            constraints.append(LinearConstraint(padded, least - rows @ lower, most - rows @ lower))
    worst = squashed(start).max(initial=-1)
    if worst < 0:
        return start
    answer = minimize(
        lambda y: y[-1],
        np.append((start - lower) / spans, worst),
        method="SLSQP",
        bounds=Bounds([0] * region.n + [-np.inf], [*(region.upper - lower) / spans, np.inf]),
        constraints=constraints,
    )
    found: Floats = np.clip(lower + spans * answer.x[:-1], lower, region.upper)
    return found if np.isfinite(found).all() else start


def nearestFeasible(point: ArrayLike, region: Constraints) -> list[int]:
    """Round a point, halves up. If that is not in the `ConvexSet`, find a near one that is."""
    wanted = np.asarray(point, dtype=float)
    candidate, outline = rounded(wanted), Outline(region)
    for _ in range(START_ROUNDS):
        if region.contains(candidate):
            return list(candidate.tolist())
        outline.cut(np.clip(candidate, region.lower, region.upper).astype(float))
        candidate = _nearest_integer(outline, wanted)
    raise _none_found(wanted)


def _nearest_integer(outline: Outline, wanted: Floats) -> Any:
    """Variables: the offset from the rounded point, then the distances from `wanted`."""
    from scipy.optimize import Bounds, milp

    region, base = outline.region, rounded(wanted)
    n, unit, gap = region.n, np.eye(region.n), wanted - base
    equal = region.equal_limits - region.equal_rows @ base
    answer = milp(
        np.repeat([0, 1], n),
        integrality=np.repeat([1, 0], n),
        bounds=Bounds(-np.inf, np.inf),
        constraints=[
            (np.pad(outline.rows, ((0, 0), (0, n))), -np.inf, outline.limits - outline.rows @ base),
            (np.pad(region.equal_rows, ((0, 0), (0, n))), equal, equal),
            (np.block([[unit, -unit], [-unit, -unit]]), -np.inf, np.append(gap, -gap)),
        ],
        options={"mip_rel_gap": 0.5, "node_limit": START_NODES},
    )
    if answer.status == _INFEASIBLE:
        raise outline.emptiness("integer point")
    if answer.x is None:
        raise _none_found(wanted)
    return base + rounded(answer.x[:n])


def _none_found(wanted: Floats) -> InfeasibleError:
    return InfeasibleError(
        f"Found no feasible integer point near {brief(wanted.round(2))}, though there may be one. "
        "If you know of one, give it as the initial solution."
    )


def initCentre(
    container: Callable[[Iterable[int]], Individual],
    centre: Callable[[], ArrayLike],
    locate: Callable[[ArrayLike], Iterable[int]],
) -> list[Individual]:
    """A population of one: the feasible point that `locate` finds near ``centre()``."""
    return [container(locate(centre()))]
