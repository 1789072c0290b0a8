"""Competitors are uploaded and drawn, and the plan says what it takes from them."""

from playwright.sync_api import expect


def test_a_plan_wins_people_from_uploaded_competitors(visit, tmp_path):
    rivals = tmp_path / "rivals.csv"
    rivals.write_text("name,lon,lat,attraction\nMall,51.64,32.67,2\nBazaar,51.70,32.63,1\nKiosk,51.69,32.70,0.5\n")
    visitor = visit("?example=isfahan-117&k=3")
    expect(visitor.upload("Competitors", rivals)).to_contain_text("attraction")
    visitor.page.keyboard.press("Escape")
    visitor.choose("Goal", "market share")
    visitor.solve(outcome="would choose your facilities")
    expect(visitor.figure("Market share")).to_contain_text("%")
    expect(visitor.map().get_by_text("Competitor", exact=True).last).to_be_attached()
