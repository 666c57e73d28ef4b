import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from deap_hybrid import Proof
from deap_hybrid.core.storage import decode, encode
from tests.support import CONTAINERS, individual_class

PLAIN = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text()
NESTED = st.recursive(
    PLAIN,
    lambda inner: st.lists(inner) | st.tuples(inner, inner) | st.dictionaries(PLAIN, inner),
    max_leaves=8,
)


def stored(value, model=None):
    return decode(json.loads(json.dumps(encode(value), allow_nan=False)), model)


@given(NESTED)
def test_plain_values_come_back_as_they_were(value):
    assert repr(stored(Proof(1.5, memory=value))) == repr(Proof(1.5, memory=value))


@pytest.mark.parametrize("dtype", [bool, np.int16, np.float64])
def test_arrays_keep_their_type_and_shape(dtype):
    values = np.arange(6).reshape(2, 3).astype(dtype)
    np.testing.assert_array_equal(stored(values), values, strict=True)


@pytest.mark.parametrize("container", CONTAINERS)
def test_individuals_keep_their_class_and_fitness(container):
    individual = individual_class(container)([3, 1, 2])
    individual.fitness.values = (float("inf"),)
    twin = stored(individual, individual)
    assert (type(twin), list(twin)) == (type(individual), [3, 1, 2])
    assert twin.fitness == individual.fitness


def test_other_classes_are_neither_written_nor_built():
    with pytest.raises(TypeError, match="cannot hold a range"):
        encode(range(3))
    with pytest.raises(KeyError):
        decode({"Path": {}}, None)
