import pytest
from hypothesis import given
from hypothesis import strategies as st

from deap_hybrid.operators import cxOneGeneFixed, cxTwoPointFixed, mutFlipFixed, mutRedrawFixed
from tests.support import CONTAINERS, individual_class

LENGTH = 5
positions = st.sets(st.integers(0, LENGTH - 1))


def ones(individual):
    return tuple(position for position, gene in enumerate(individual) if gene)


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("mate", [cxOneGeneFixed, cxTwoPointFixed])
@given(fixed=positions)
def test_a_crossover_exchanges_free_genes_in_place(container, mate, fixed):
    first, second = (individual_class(container)([gene] * LENGTH) for gene in (0, 1))
    children = mate(first, second, fixed)
    assert children[0] is first and children[1] is second
    assert [1 - gene for gene in first] == list(second)
    assert fixed.isdisjoint(ones(first))
    assert any(first) == (len(fixed) < LENGTH)


@pytest.mark.parametrize(
    ("vary", "changes"),
    [
        (lambda genes, **given: cxOneGeneFixed(genes, [1] * 4, **given), {(0,), (2,), (3,)}),
        (
            lambda genes, **given: cxTwoPointFixed(genes, [1] * 4, **given),
            {(0,), (2,), (3,), (0, 2), (2, 3), (0, 2, 3)},
        ),
        (mutFlipFixed, {(0,), (2,), (3,)}),
        (lambda genes, **given: mutRedrawFixed(genes, [3, 3, 1, 3], **given), {(), (0,), (3,)}),
    ],
)
def test_every_change_that_is_allowed_is_made_and_no_other(vary, changes):
    assert {ones(vary([0] * 4, fixed=[1])[0]) for _ in range(200)} == changes
    assert vary([0] * 4, fixed=range(4))[0] == [0] * 4
