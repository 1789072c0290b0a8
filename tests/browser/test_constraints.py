"""A target and a budget, each with its curve."""

from playwright.sync_api import expect


def test_from_a_target_to_what_a_larger_budget_would_buy(visit):
    visitor = visit("?example=isfahan-22&objective=cover&radius=1500m&target=70&solver=exact")
    visitor.solve("Find sites", "meets the target of 70%")
    expect(visitor.page.get_by_text("the best that was found is").first).to_be_visible()
    visitor.page.get_by_text("Target: 70%").scroll_into_view_if_needed()
    visitor.screenshot("target-curve")

    visitor.choose("How many?", "A budget")
    visitor.solve("Find sites", "spends 1,500,000 of the budget of 1,500,000")
    visitor.screenshot("budget-plan")
    visitor.page.get_by_role("button", name="Solve for 2,000,000").scroll_into_view_if_needed()
    visitor.screenshot("budget-curve")
    visitor.solve("Solve for 2,000,000", "Open 4 facilities")
