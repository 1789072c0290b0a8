"""Checking a page and its maps with axe-core. The copy in vendor/ is axe.min.js of the npm package, unchanged."""

import re
from pathlib import Path

from playwright.sync_api import expect

_AXE = Path(__file__).with_name("vendor") / "axe.min.js"
_TAGS = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "best-practice"]
# Rules that are about a whole page, and so not about a map's frame.
_OF_A_PAGE = ["bypass", "landmark-one-main", "page-has-heading-one", "region"]
# What only Streamlit can mend, as a rule and the very element. docs/accessibility.md tells users of each.
STREAMLITS = [
    ("aria-prohibited-attr", '[data-testid="stMultiSelect"] span[data-tag]'),
    ("aria-prohibited-attr", 'section[data-testid="stFileUploaderDropzone"]'),
    ("presentation-role-conflict", 'section[data-testid="stFileUploaderDropzone"]'),
    ("aria-dialog-name", 'div[data-testid="stToast"]'),
    ("aria-valid-attr-value", 'div[data-testid="stToast"]'),
]

_RUN = """async ({ runOnly, off, excused }) => {
  // axe takes the map's clipped layers to cover all the text round them, and would then measure none of it.
  // And it would measure a colour that is still fading.
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(`.leaflet-map-pane, .sl-canvas { display: none }
    * { transition: none !important; animation: none !important }`);
  document.adoptedStyleSheets = [sheet];
  const rules = Object.fromEntries(off.map((rule) => [rule, { enabled: false }]));
  const options = { iframes: false, preload: false, selectors: false, elementRef: true };
  const found = await axe.run({ runOnly, rules, resultTypes: ["violations", "incomplete"], ...options });
  document.adoptedStyleSheets = [];
  // What axe leaves to a person counts too, but for text on a picture, whose contrast it can never tell.
  return [...found.violations, ...found.incomplete.filter(({ id }) => id !== "color-contrast")].flatMap(
    ({ id, nodes }) => nodes
      .filter(({ element }) => !excused.some(([rule, selector]) => rule === id && element.matches(selector)))
      .map(({ html, any, all, none }) => [id, html, [...any, ...all, ...none].map((one) => one.message).join(" ")]));
}"""
_THEME = "getComputedStyle(document.querySelector('.stApp')).colorScheme"


def findings(page, runs=_TAGS):
    """A rule, an element and a reason for each. Maps on one page are much alike, so only the last is entered."""
    page.mouse.move(0, 0)  # a button under the pointer has another colour
    found = []
    for frame in [page.main_frame, *_last_map(page)]:
        if not frame.evaluate("'axe' in window"):
            frame.evaluate(_AXE.read_text("utf-8") + ";0")
        off = ["frame-tested", *(_OF_A_PAGE if frame.parent_frame else [])]
        found += frame.evaluate(_RUN, {"runOnly": runs, "off": off, "excused": STREAMLITS})
    return found


def check(visitor):
    """Every rule in the page's theme, then contrast in the other. A switch is slow, so the page stays in that."""
    page = visitor.page
    visitor.settle()
    # axe is content with any title, and asks no name of a chart.
    expect(page).to_have_title(re.compile(r"\S · Siteline$"))
    expect(page.locator("h1")).to_have_count(1)
    expect(page.locator('iframe:not([title^="Map"])')).to_have_count(0)
    expect(page.locator('[data-testid="stPlotlyChart"]:not([aria-label^="Chart: "])')).to_have_count(0)
    assert not (found := findings(page)), found

    other = "light" if page.evaluate(_THEME) == "dark" else "dark"
    page.emulate_media(color_scheme=other)
    page.wait_for_function(f"{_THEME} === '{other}'")
    visitor.settle()
    for frame in _last_map(page):
        frame.wait_for_function(f"Siteline.colours === Siteline.THEMES.{other}")
    assert not (found := findings(page, ["color-contrast"])), found


def _last_map(page):
    return [element.content_frame() for element in page.locator("iframe").element_handles()[-1:]]
