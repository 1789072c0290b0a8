"""A plan for a bad day on the Plan page, and the lesson on it."""

import re

from playwright.sync_api import expect


def test_the_worst_day_stands_beside_the_ordinary_one(visit):
    visitor = visit("?example=isfahan-22&k=3&survive=facility")
    visitor.solve(outcome="on the worst day, with Facility")
    expect(visitor.banner).to_contain_text("this insurance")
    visitor.screenshot("survive-plan")
    ordinary, worst = visitor.map(1), visitor.map(2)
    expect(worst.locator(".sl-title").first).to_contain_text(re.compile(r"Worst day, Facility \d out: [\d.]+ km"))
    counts = "[Siteline.plan.facilities.length, Siteline.plan.closed.length]"
    assert (ordinary.evaluate(counts), worst.evaluate(counts)) == ([3, 0], [2, 1])
    visitor.page.get_by_test_id("stMain").get_by_text("this insurance").last.scroll_into_view_if_needed()
    visitor.screenshot("survive-days")

    visitor.go("Learn")
    visitor.page.get_by_text("The cheapest plan and the safest").click()
    expect(visitor.banner).to_contain_text("The cheapest plan is not the safest: with Bridge")
    assert [len(visitor.map(number).evaluate("Siteline.layers.bridges.blocked")) for number in range(4)] == [0, 1, 0, 1]
    visitor.screenshot("survive-lesson")
