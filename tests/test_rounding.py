"""The one rule for figures in sentences, and the units that they are shown in."""

import numpy as np
import pytest

from siteline.model import KM, MILES, about, amount, percent, percents_apart, rounded, rounded_apart


@pytest.mark.parametrize(
    ("value", "text"),
    [(0, "0"), (0.00123, "0.0012"), (0.849, "0.85"), (1.234, "1.2"), (2.0, "2"), (9.96, "10"), (12.4, "12"),
     (100, "100"), (1234.4, "1,230"), (151_634, "152,000"), (1_234_567, "1,230,000"), (-1.26, "-1.3")],
)  # fmt: skip
def test_a_figure_is_rounded_as_a_person_would(value, text):
    assert rounded(value) == text


def test_only_what_was_rounded_is_said_to_be_about():
    assert [about(151_634), about(150_000), about(412.3)] == ["about 152,000", "150,000", "412"]


@pytest.mark.parametrize(
    ("share", "text"),
    [(1, "100%"), (1 - 1e-15, "100%"), (0.9996, "99.96%"), (0.99904, "99.9%"), (0.995, "99.5%"), (0.994, "99%"),
     (0.746, "75%"), (0.0341, "3.4%"), (0.0004, "0.04%"), (1e-17, "0%"), (2.5, "250%")],
)  # fmt: skip
def test_only_all_is_100_percent_and_only_none_is_0(share, text):
    assert percent(share) == text


def test_a_table_keeps_three_digits_and_never_rounds_up_to_100():
    assert [amount(value) for value in (1.234, 99.94, 99.96, 100, 151_634)] == [
        "1.23",
        "99.9",
        "99.96",
        "100",
        "151,634",
    ]


def test_two_figures_get_the_digits_that_tell_them_apart():
    assert rounded_apart(1.83, 2.15) == ("1.8", "2.1")
    assert rounded_apart(1.21, 1.24) == ("1.21", "1.24")
    assert rounded_apart(1.249, 1.251) == ("1.249", "1.251")
    assert rounded_apart(151_610, 151_640) == ("151,610", "151,640")
    assert rounded_apart(1.25, 1.25 + 1e-12) == ("1.3", "1.3")
    assert percents_apart(0.897, 0.9) == ("89.7%", "90.0%")
    assert percents_apart(0.5, 0.9996) == ("50%", "99.96%")


def test_different_figures_never_read_alike_nor_in_the_wrong_order():
    rng = np.random.default_rng(0)
    for low, step in zip(10 ** rng.uniform(-3, 7, 2000), 10 ** rng.uniform(-5.9, 0, 2000), strict=True):
        old, new = (float(text.replace(",", "")) for text in rounded_apart(low, low * (1 + step)))
        assert old < new
        share = 1 / (1 + low)
        if share > 1e-4:
            old, new = (float(text[:-1]) for text in percents_apart(share / (1 + step), share))
            assert 0 < old < new < 100


def test_miles_by_hand():
    assert [MILES.text(5), MILES.text(100, "m"), MILES.text(4.8, "km/h")] == ["3.1 mi", "328 ft", "3 mph"]
    assert MILES.text(2500, "square km") == "965 square miles"
    assert [MILES.text(12.2, "min"), MILES.text(5, "units"), KM.text(5)] == ["12 min", "5 units", "5 km"]
    assert [MILES.typed(3.621024), KM.typed(3.218688)] == ["2.25 mi", "3.22 km"]
