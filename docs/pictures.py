"""Make every picture in docs/images, by following the walk-through's clicks in the real dashboard.

    python -m docs.pictures

It needs the extra `test`. It stops if a button is gone, or if the dashboard does not say what the walk-through quotes.
"""

import io
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image
from scipy.spatial import KDTree

from docs import distances
from tests.browser.driver import Visitor, chromium, serving
from tests.helpers import EXAMPLES

IMAGES = distances.PICTURE.parent
_WALKTHROUGH = Path(__file__).with_name("walkthrough.md")

_README_WINDOW = (1180, 660)  # about the least that shows the whole form, since a README shrinks a wide picture
_FIRST_PAGE = {"width": 900, "height": 1200}  # of the report, down to the credit under its map
_SHOTS_IN_A_STEP = 8
_SHOT_MS, _STEP_MS, _START_MS, _END_MS = 50, 250, 900, 3000


def _shot(target: Any) -> Image.Image:
    """Of a page, or of one element."""
    return Image.open(io.BytesIO(target.screenshot(animations="disabled"))).convert("RGB")


def _window(visitor: Visitor) -> Image.Image:
    visitor.page.mouse.move(0, 0)  # a button under the pointer is darker
    return _shot(visitor.page)


def _in_256_colours(image: Image.Image, model: Image.Image) -> Image.Image:
    """The model's commonest colours are kept exactly, since Pillow alone would merge the page's pale backgrounds."""
    common = [colour for _, colour in sorted(model.getcolors(2**24) or [], reverse=True)[:64]]
    others = np.reshape(model.quantize(192, Image.Quantize.FASTOCTREE).getpalette() or [], (-1, 3))
    palette = np.vstack([np.array(common), others]).astype(np.uint8)
    packed = np.asarray(image.convert("RGBA")).view(np.uint32)[..., 0]
    colours, places = np.unique(packed, return_inverse=True)
    _, nearest = KDTree(palette).query(colours.view(np.uint8).reshape(-1, 4)[:, :3])
    reduced = Image.fromarray(nearest.astype(np.uint8)[places].reshape(packed.shape))
    reduced.putpalette(palette.tobytes())
    return reduced


def _save(image: Image.Image, name: str) -> None:
    _in_256_colours(image, image).save(IMAGES / name, optimize=True)


def _solve_as_quoted(visitor: Visitor, button: str, outcome: str) -> None:
    visitor.solve(button, outcome)
    visitor.played()
    said = " ".join(visitor.banner.inner_text().split("\n\n")[0].split())
    if said not in _WALKTHROUGH.read_text("utf-8").replace("\n> ", " "):
        raise SystemExit(f"{_WALKTHROUGH.name} does not quote what the dashboard says: {said}")


def film_the_search(visitor: Visitor) -> None:
    """The player is set to each moment in turn, so that the film is as smooth on a busy machine as on an idle one."""
    _solve_as_quoted(visitor, "Find sites", "average trip")
    plan, frame = _window(visitor), visitor.map()
    film = [(plan, _START_MS)]  # what a viewer that plays no animation shows
    for moment in range(frame.evaluate("Siteline.player.last()") * _SHOTS_IN_A_STEP):
        frame.evaluate("(position) => Siteline.player.go(position, false)", moment / _SHOTS_IN_A_STEP)
        visitor.page.evaluate("reruns.drawn()")
        film.append((_shot(visitor.page), _SHOT_MS if moment % _SHOTS_IN_A_STEP else _STEP_MS))
    film.append((plan, _END_MS))
    # With one palette for all, a frame holds only the pixels that have changed.
    first, *rest = (_in_256_colours(image, plan) for image, _ in film)
    first.save(IMAGES / "search.gif", save_all=True, append_images=rest, duration=[ms for _, ms in film], loop=0)


def place_facilities(visitor: Visitor) -> None:
    _solve_as_quoted(visitor, "Find sites", "average trip")
    _save(_window(visitor), "river.png")
    visitor.choose("Goal", "Most people within a radius")
    visitor.solve(outcome="within 2 km")


def rank_bridges(visitor: Visitor) -> None:
    visitor.choose("Goal", "Shortest average trip")
    visitor.go("Bridges")
    _solve_as_quoted(visitor, "Rank the bridges", "matters most")
    _save(_window(visitor), "bridges.png")


def plan_from_a_spreadsheet(visitor: Visitor) -> None:
    visitor.go("Plan")
    _save(_shot(visitor.drop(EXAMPLES / "mazandaran.csv")), "upload.png")
    visitor.press("Done")
    visitor.fill("New facilities (k)", 5)
    _solve_as_quoted(visitor, "Find sites", "average trip")
    _save(_window(visitor), "spreadsheet.png")
    visitor.download("Tables (Excel)")
    visitor.keys("Escape")


def move_a_clinic(visitor: Visitor) -> None:
    visitor.choose("Example", "Coquimbo and La Serena, Chile")
    visitor.drop(EXAMPLES / "coquimbo-clinics.csv")
    visitor.press("Done")
    visitor.choose("Question", "Which should move?")
    _solve_as_quoted(visitor, "Find the best moves", "average drive")
    _save(_window(visitor), "move.png")
    visitor.press("Download")
    visitor.fill("Title of the report", "Moving a clinic")
    visitor.fill("Author", "Health Department")
    report = visitor.download("Report for a meeting (HTML)").decode()
    visitor.keys("Escape")
    with visitor.page.context.new_page() as paper:
        paper.set_viewport_size(_FIRST_PAGE)
        paper.set_content(report)
        _save(_shot(paper), "report.png")
    visitor.choose("Question", "Where should they go?")
    visitor.fill("New facilities (k)", 1)
    visitor.solve(outcome="Open 1 new facility")
    visitor.choose("Question", "Which should close?")
    visitor.solve("Find what to close", "Close Headland Clinic")


def compare_distances(visitor: Visitor) -> None:
    visitor.go("Compare")
    visitor.choose("Example", "110 points, 3 obstacles")
    visitor.choose("Solver", "K-means")
    _solve_as_quoted(visitor, "Compare the four distances", "Ignoring the obstacles adds")
    for number in range(4):
        visitor.played(number)
    _save(_window(visitor), "compare.png")


def share_a_copy(visitor: Visitor) -> None:
    visitor.press("Projects")
    project = visitor.page.locator('[class*="st-key-project-"]', has_text="In use")
    project.get_by_role("button", name="Share a copy").click()
    visitor.press("Make a link")
    window = _window(visitor)
    _save(window.crop((0, 0, window.width, 500)), "share.png")


TASKS = (place_facilities, rank_bridges, plan_from_a_spreadsheet, move_a_clinic, compare_distances, share_a_copy)


def main() -> None:
    distances.PICTURE.write_text(distances.picture(), "utf-8")
    with tempfile.TemporaryDirectory() as folder, serving(folder) as server, chromium() as browser:
        film_the_search(Visitor(browser, server, size=_README_WINDOW, reduced_motion="reduce"))
        # The driver takes this name for localhost. At localhost itself, the page would warn that a link is of no use.
        reader = Visitor(browser, server.replace("localhost", "your-computer.test"), reduced_motion="reduce")
        for task in TASKS:
            task(reader)


if __name__ == "__main__":
    main()
