"""Fifteen small integer problems with known optima.

From MINLPLib (Bussieck, Drud and Meeraus, 2003) and from Laskari, Parsopoulos and Vrahatis (2002).
The two whose optimum is the centre of the box are shifted off it.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import LinearConstraint, NonlinearConstraint


class Case(NamedTuple):
    objective: Callable[[Sequence[int]], float]
    lower: list[int]
    upper: list[int]
    constraints: list[Any]
    optimum: float

    def excesses(self, x):
        """By how much a point exceeds each constraint."""
        x = np.asarray(x, dtype=float)
        parts = [(c.A @ x if hasattr(c, "A") else c.fun(x)) - c.ub for c in self.constraints]
        return np.hstack([[], *parts])

    @property
    def target(self):
        """The optimum, with room for rounding errors but not for the next best value."""
        return self.optimum + 1e-6 * abs(self.optimum)


def table(text):
    return np.array([row.split() for row in text.replace("\n", ";").split(";") if row.strip()], int)


def linear(text):
    """Rows of ``A | b`` for ``A @ x <= b``."""
    rows = table(text)
    return LinearConstraint(rows[:, :-1], ub=rows[:, -1])


def quadratic(terms, slopes=0):
    """``x @ terms @ x + slopes @ x``."""
    terms = table(terms)
    return lambda x: float((x @ terms + slopes) @ x)


def ellipsoids(*pairs):
    return [NonlinearConstraint(quadratic(terms), -np.inf, most) for terms, most in pairs]


def separable(weights, targets):
    weights, targets = np.array(weights), np.array(targets)
    return lambda x: float(weights * x @ (x - 2 * targets)) / 100_000


def shifted(function, n):
    shift = np.random.default_rng(n).integers(-60, 61, n)
    return lambda x: float(function(x - shift))


def powell(x):
    x1, x2, x3, x4 = x
    return (x1 + 10 * x2) ** 2 + 5 * (x3 - x4) ** 2 + (x2 - 2 * x3) ** 4 + 10 * (x1 - x4) ** 4


def nvs06(x):
    x1, x2 = map(float, x)
    return (12 + x1**2 + (1 + x2**2) / x1**2 + (100 + x1**2 * x2**2) / (x1 * x2) ** 4) / 10


def beale(x):
    x1, x2 = map(float, x)
    return sum((c - x1 * (1 - x2**k)) ** 2 for k, c in ((1, 1.5), (2, 2.25), (3, 2.625)))


WEIGHTS = [55, 190, 20, 95, 460, 350, 315, 475, 480, 300]
WEIGHTS += [265, 170, 120, 295, 315, 210, 225, 340, 100, 305]
TESTGR1_TARGETS = [53, -61, 27, -86, 15, -51, 31, 38, -19, 27]
TESTGR3_TARGETS = [53, 61, -27, 86, 15, -51, 31, -38, 19, -27]
TESTGR3_TARGETS += [82, 31, -99, 1, -30, 6, 22, 53, -11, 54]
TESTGR1_ROWS = """
    8 7 9 0 9 8 2 0 4 1 530
    3 4 6 9 0 6 9 1 0 1 395
    0 2 1 5 5 0 7 4 2 0 350
    5 0 7 1 7 5 0 7 9 5 405
    1 1 1 1 1 1 1 1 1 1 200
"""
TESTGR3_ROWS = """
    8 0 0 0 0 5 4 0 0 0 0 6 6 9 0 0 0 0 5 1 220
    3 4 0 0 0 0 3 7 0 0 0 0 4 9 3 0 0 0 0 2 175
    0 2 1 0 0 0 0 6 8 0 0 0 0 9 9 8 0 0 0 0 215
    0 0 7 1 0 0 0 0 7 9 0 0 0 0 2 4 9 0 0 0 195
    0 0 0 4 4 0 0 0 0 1 3 0 0 0 0 7 2 8 0 0 145
    0 0 0 0 9 5 0 0 0 0 5 7 0 0 0 0 1 4 6 0 185
    5 0 0 0 0 5 3 0 0 0 0 8 5 0 0 0 0 9 9 1 225
    1 9 0 0 0 0 9 3 0 0 0 0 9 7 0 0 0 0 4 1 215
    3 6 3 0 0 0 0 4 2 0 0 0 0 6 3 0 0 0 8 1 175
    0 1 2 8 0 0 0 0 4 1 0 0 0 0 9 6 0 0 0 0 155
    0 0 9 3 6 0 0 0 0 1 6 0 0 0 0 9 8 0 0 0 210
    0 0 0 6 3 3 0 0 0 0 6 3 0 0 0 0 8 9 0 0 190
    0 0 0 0 9 8 2 0 0 0 0 7 8 0 0 0 0 4 3 0 205
    4 0 0 0 0 6 9 1 0 0 0 0 6 9 0 0 0 0 8 6 245
    7 3 0 0 0 0 7 4 2 0 0 0 0 1 3 0 0 0 0 5 160
    0 7 9 0 0 0 0 7 9 5 0 0 0 0 2 6 0 0 0 0 225
    0 0 6 9 0 0 0 0 8 4 2 0 0 0 0 6 4 0 0 0 195
    0 0 0 5 5 0 0 0 0 7 8 9 0 0 0 0 8 6 0 0 240
    0 0 0 0 7 5 0 0 0 0 6 2 8 0 0 0 0 6 9 0 215
    1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 200
"""
LASKARI_F3 = """
    35 -20 -10 32 -10; -20 40 -6 -31 32; -10 -6 11 -6 -10; 32 -31 -6 38 -20; -10 32 -10 -20 31
"""
_nvs15 = quadratic("2 2 2; 0 2 0; 0 0 1", [-8, -6, -4])


def in_box(objective, n, lower, upper, optimum, constraints=()):
    return Case(objective, [lower] * n, [upper] * n, list(constraints), optimum)


CASES = {
    "nvs03": in_box(
        lambda x: (x[0] - 8) ** 2 + (x[1] - 2) ** 2,
        *(2, 0, 200, 16),
        [NonlinearConstraint(quadratic("1 0; 0 0", [0, -10]), -np.inf, 0), linear("2 6 27")],
    ),
    "nvs10": in_box(
        quadratic("7 0; 0 6", [-35, -80.4]),
        *(2, 0, 200, -310.8),
        ellipsoids(("9 10; 0 8", 583), ("6 8; 0 6", 441)),
    ),
    "nvs11": in_box(
        quadratic("7 0 -6; 0 6 4; 0 0 8", [-15.8, -93.2, -63]),
        *(3, 0, 200, -431),
        ellipsoids(
            ("9 10 6; 0 8 10; 0 0 5", 1000),
            ("6 8 2; 0 6 2; 0 0 4", 550),
            ("9 -2 0; 0 6 -2; 0 0 8", 340),
        ),
    ),
    "nvs12": in_box(
        quadratic("7 0 -6 2; 0 6 4 0; 0 0 8 2; 0 0 0 6", [-20, -93.2, -67.2, -36.6]),
        *(4, 0, 200, -481.2),
        ellipsoids(
            ("9 10 6 10; 0 8 10 6; 0 0 5 2; 0 0 0 7", 1100),
            ("6 8 2 -2; 0 6 2 -10; 0 0 4 0; 0 0 0 8", 440),
            ("9 -2 0 -4; 0 6 -2 -4; 0 0 8 2; 0 0 0 6", 310),
            ("8 2 2 -6; 0 4 4 -2; 0 0 9 2; 0 0 0 7", 460),
        ),
    ),
    "nvs15": in_box(lambda x: 9 + _nvs15(x), 3, 0, 200, 1, [linear("1 1 2 3")]),
    "st_miqp2": Case(
        quadratic("0 0 0 0; 0 0 0 0; 0 0 4 0; 0 0 0 2", [4, 5, -3, -10]),
        [0] * 4,
        [1, 1, 10, 20],
        [linear("-10 0 1 0 0; 0 -20 0 1 0; 0 0 -1 -1 -5")],
        2,
    ),
    "st_testgr1": in_box(
        separable(WEIGHTS[:10], TESTGR1_TARGETS), 10, 0, 100, -12.8116, [linear(TESTGR1_ROWS)]
    ),
    "st_testgr3": in_box(
        separable(WEIGHTS, TESTGR3_TARGETS), 20, 0, 100, -20.59, [linear(TESTGR3_ROWS)]
    ),
    "laskari_f1": in_box(shifted(lambda x: np.abs(x).sum(), 30), 30, -100, 100, 0),
    "laskari_f3": in_box(quadratic(LASKARI_F3, [-15, -27, -36, -18, -12]), 5, -100, 100, -737),
    "laskari_f5": in_box(shifted(powell, 4), 4, -100, 100, 0),
    "nvs04": in_box(
        lambda x: 100 * (x[1] + 0.5 - (x[0] + 0.6) ** 2) ** 2 + (x[0] - 0.4) ** 2, 2, 0, 200, 0.72
    ),
    "nvs06": in_box(nvs06, 2, 1, 200, 1.7703125),
    "nvs16": in_box(beale, 2, 0, 200, 0.703125),
    "gear": in_box(
        lambda x: (1 / 6.931 - x[0] * x[1] / (x[2] * x[3])) ** 2, 4, 12, 60, 2.700857e-12
    ),
}
