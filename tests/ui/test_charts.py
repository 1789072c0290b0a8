"""Labels that a reader can tell apart."""

from siteline_ui import charts


def test_of_labels_that_would_touch_the_first_is_kept():
    figure = charts.line([100, 0, 1, 50], [4, 1, 2, 3], ["12.5%", "0.0%", "3.1%", "9.9%"])
    assert figure.data[0].text == ("12.5%", "0.0%", "", "9.9%")


def test_long_names_that_end_alike_are_wrapped_whole():
    names = [f"Residents over {age} who live in a household with no car" for age in (18, 65)]
    shown = charts.before_and_after(names, [2, 3], [1, 2]).layout.yaxis.ticktext
    assert [text.replace("<br>", " ") for text in shown] == names and all("<br>" in text for text in shown)


def test_figures_in_words_leave_out_what_is_not_known():
    series = {"today": [1500, None, None], "with the plan": [2.5, 0, None]}
    expected = "North: today 1,500, with the plan 2.5. South: with the plan 0. Isle: none."
    assert charts.listed(["North", "South", "Isle"], series) == expected
