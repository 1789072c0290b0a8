"""What the switch to miles does in the map, which only a browser draws."""

import re

import pytest
from playwright.sync_api import expect


def test_the_map_follows_the_switch_and_a_reload_keeps_it(visit):
    visitor = visit("?example=isfahan-22&k=3")
    visitor.solve()
    frame, scale = visitor.map(), visitor.map().locator(".leaflet-control-scale")
    expect(scale).to_have_text(re.compile(r"^\d+ k?m$"))
    visitor.tool("Add a river")
    visitor.segment("miles")
    expect(scale).to_have_text(re.compile(r"^\d+ (mi|ft)$"))
    expect(visitor.figure("Average trip")).to_contain_text("mi")
    expect(visitor.banner).not_to_contain_text("Out of date")
    expect(frame.get_by_label("Width (ft)")).to_have_value("328.1")

    frame.get_by_label("Width (ft)").fill("100")
    assert frame.evaluate("Siteline.tools.values.width") == pytest.approx(30.48)
    visitor.page.reload()
    frame = visitor.map()
    frame.wait_for_function("Siteline.plan")
    x, y, km = frame.evaluate("[...Siteline.layers.demand.xy.slice(0, 2), Siteline.plan.trips[0]]")
    visitor.page.mouse.move(*visitor.spot(*visitor.pixel(x, y)))
    expect(frame.locator(".sl-tip")).to_contain_text(f"{km / 1.609344:.3g} mi to")
