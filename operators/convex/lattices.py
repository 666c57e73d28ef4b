"""Integer directions: those that keep equalities, and short ones that follow a narrow valley."""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from deap_hybrid.core.checks import Floats, Ints
from deap_hybrid.core.errors import InputError, brief

LARGEST_DENOMINATOR = 1_000_000


def rounded(values: ArrayLike) -> Ints:
    """Halves go up, and so does what is a half but for rounding errors."""
    return np.floor(np.add(values, 0.5 + 1e-9)).astype(np.int64)


def keeping_equal(rows: Floats, basis: Ints) -> Ints:
    """A basis of those integer combinations of `basis` that change no row's sum."""
    for row in rows:
        vectors = basis.astype(object)  # Python's integers, which cannot overflow
        sums = vectors @ _whole_multiple(row)
        while len(changing := np.flatnonzero(sums)) > 1:  # Euclid's algorithm on all at once
            pivot = changing[np.abs(sums[changing]).argmin()]
            times = (2 * sums + sums[pivot]) // (2 * sums[pivot])
            times[pivot] = 0
            vectors, sums = vectors - np.outer(times, vectors[pivot]), sums - times * sums[pivot]
        basis = vectors[sums == 0].astype(np.int64)
        basis = shortened(basis.astype(float) @ basis.T) @ basis
    return basis


def _whole_multiple(row: Floats) -> Ints:
    exact = [Fraction(value).limit_denominator(LARGEST_DENOMINATOR) for value in row]
    scale = math.lcm(*(value.denominator for value in exact))
    if scale > LARGEST_DENOMINATOR or not np.allclose(np.array(exact, float), row, 1e-14, 0):
        raise InputError(
            f"An equality has the coefficients {brief(row)}. Integer points can only keep it if "
            "these are whole numbers, simple fractions or decimals of up to 6 places."
        )
    return np.array([int(value * scale) for value in exact], dtype=object)


def shortened(products: Floats, sweeps: int = 30) -> Ints:
    """Integer combinations of some vectors that are shorter, and reach all the same points.

    `products` are the vectors' inner products. Each is subtracted from the others while that
    shortens them, which is Gauss's reduction, pair by pair.
    """
    products, combinations = products.copy(), np.eye(len(products))
    for _ in range(sweeps):
        lengths = np.maximum(products.diagonal(), 1e-100)
        pivots = np.flatnonzero((np.abs(products) > 0.51 * lengths).sum(axis=0) > 1)
        if not len(pivots):
            break
        for pivot in pivots[np.argsort(lengths[pivots], kind="stable")]:
            times = np.rint(0.9999 * products[pivot] / max(products[pivot, pivot], 1e-100))
            times[pivot] = 0
            changed = np.flatnonzero(times)
            times = times[changed]
            combinations[changed] -= times[:, None] * combinations[pivot]
            rows = products[changed] - times[:, None] * products[pivot]
            rows[:, changed] -= rows[:, pivot, None] * times
            products[changed], products[:, changed] = rows, rows.T
    return combinations.astype(np.int64)
