"""Details of NumPy's and SciPy's behaviour that their own tests check only in part."""

import warnings

import numpy as np
import pytest

import pkafast as pk


@pytest.mark.parametrize("name", ["var", "std", "nanvar", "nanstd"])
@pytest.mark.parametrize("values", [[1], [1.0], [1j]])
def test_the_warning_of_too_few_values_has_numpys_words(name, values):
    messages = []
    for module in (pk, np):
        with warnings.catch_warnings(record=True) as caught, np.errstate(all="ignore"):
            warnings.simplefilter("always")
            getattr(module, name)(values, ddof=1)
        messages.append([str(each.message) for each in caught])
    assert messages[0] == messages[1]


@pytest.mark.parametrize("axis", [0, 1])
def test_a_masked_matrix_gives_a_masked_matrix(axis):
    data = np.ma.array(np.array([[1.0, 2], [3, 5]]).view(np.matrix), mask=[[1, 1], [1, 0]])
    found, expected = pk.mean(data, axis), np.mean(data, axis)
    assert type(found.data) is np.matrix
    assert found.tolist() == expected.tolist()


@pytest.mark.parametrize("function", [pk.skew, pk.kurtosis])
def test_raise_refuses_only_nan_that_counts(function):
    values = np.array([1, 2, 7, np.nan])
    with pytest.raises(ValueError, match="The input contains nan values"):
        function(values, nan_policy="raise")
    assert function(np.ma.masked_invalid(values), nan_policy="raise") == pytest.approx(
        function(values[:3]), rel=1e-15
    )
