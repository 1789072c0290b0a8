"""The cookie that ties a browser to its projects."""

from playwright.sync_api import expect

WARNING = "Your work will be lost"
# As a browser does wherever it blocks cookies.
NO_STORAGE = """
for (const name of ["localStorage", "sessionStorage"]) {
  Object.defineProperty(window, name, { configurable: true, get() { throw new DOMException("Access is denied"); } });
}
"""


def test_the_server_sets_the_cookie_and_a_page_in_another_sites_frame_says_that_it_has_none(visit, server):
    visitor = visit("?example=isfahan-22&solver=kmeans", script=NO_STORAGE)
    page = visitor.page
    (cookie,) = (one for one in page.context.cookies() if one["name"].startswith("siteline"))
    assert (cookie["name"], cookie["httpOnly"]) == ("siteline_visitor", True)
    expect(page.get_by_text(WARNING)).to_have_count(0)
    visitor.solve()
    assert visitor.download("Who goes where (CSV)")

    page.goto(f"{server.replace('localhost', 'intranet.test')}/_stcore/health")
    page.evaluate(
        "(src) => document.body.replaceChildren(Object.assign(document.createElement('iframe'), src))",
        {"src": f"{server}/?example=isfahan-22", "width": 1330, "height": 730},
    )
    framed = page.frame_locator("iframe")
    expect(framed.get_by_text(WARNING)).to_be_visible()
    own_tab = framed.get_by_role("link", name="Open in its own tab")
    expect(own_tab).to_have_attribute("href", f"{server}?example=isfahan-22")
    expect(framed.frame_locator("iframe").get_by_role("button", name="Look", exact=True)).to_be_visible()
    visitor.screenshot("framed")
