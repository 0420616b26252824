"""Numbers are short for people, and never so short that they mislead."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from siting._model.numbers import percent, readable

amounts = st.floats(1e-3, 1e12).map(lambda number: float(f"{number:.14g}"))


def read(text):
    return float(text.replace(",", ""))


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (1270.24, "1,270"),
        (137206824.7, "137,206,825"),
        (12.3456, "12.35"),
        (0.1 + 0.2, "0.3"),
        (0.000123456, "0.0001235"),
        (1.5e-9, "1.5e-09"),
        (2e300, "2e+300"),
        (-0.0, "0"),
        (-2500, "-2,500"),
        (math.inf, "inf"),
    ],
)
def test_a_number_keeps_the_digits_that_a_reader_cares_for(number, text):
    assert readable(number) == text


@settings(derandomize=True, deadline=None)
@given(amounts)
def test_a_bound_holds_as_it_is_printed(bound):
    assert read(readable(bound, towards=-1)) <= bound <= read(readable(bound, towards=1))


@settings(derandomize=True, deadline=None)
@given(amounts, st.floats(1e-12, 1e-2))
def test_two_numbers_that_are_set_against_each_other_keep_their_order(low, step):
    high = float(f"{low * (1 + step):.14g}")
    assert read(readable(low, beside=high)) < read(readable(high, beside=low))


def test_a_share_is_told_from_its_limit_and_from_all():
    assert (percent(0.99999), percent(1e-9), percent(1)) == ("99.9%", "0.1%", "100%")
    assert (percent(0.50004, beside=0.5), percent(0.5, beside=0.50004)) == ("50.004%", "50%")
