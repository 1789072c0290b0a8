"""Other ways to start: from a built wheel, and with `streamlit run`."""

import os
import shutil
import subprocess
import sys
import zipfile

from playwright.sync_api import expect

from siteline.runtime.kernel_cache import ENDING
from tests.browser.driver import serving
from tests.helpers import ROOT


def test_the_wheel_works_from_any_folder_with_its_examples_and_theme(visit, tmp_path):
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT],
        check=True,
        capture_output=True,
    )
    site = tmp_path / "site"
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site)
    assert sorted(p.name for p in site.iterdir() if "dist-info" not in p.name) == ["siteline", "siteline_ui"]
    # Compiling them all again would take longer than the rest of the test.
    for kernel in (ROOT / "engine").rglob(f"*{ENDING}"):
        copy = site / kernel.relative_to(ROOT / "engine")
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(kernel, copy)
    with serving(tmp_path, env=os.environ | {"PYTHONPATH": str(site), "PYTHONDONTWRITEBYTECODE": ""}) as server:
        visitor = visit(server=server)
        expect(visitor.page.get_by_role("button", name="Find sites")).to_have_css(
            "background-color", "rgb(17, 118, 153)"
        )
        visitor.choose("Solver", "K-means")
        visitor.solve()
        visitor.choose("Example", "Coquimbo")
        expect(visitor.figure("Total weight")).to_have_text("451,899 people")
        visitor.leave()
    assert (site / "siteline" / "py.typed").exists()
    for package in ("siteline/solvers", "siteline_ui"):
        assert list((site / package).rglob("*.pyc")), "the server ran the checkout's code, not the wheel's"


def test_streamlit_run_serves_a_deep_link_after_a_cold_start(visit, tmp_path):
    command = [sys.executable, "-m", "streamlit", "run", ROOT / "app.py", "--server.headless", "true", "--server.port"]
    with serving(tmp_path, command) as server:
        visitor = visit("compare", server=server, maps=4)
        visitor.go("Plan")
        expect(visitor.banner).to_contain_text("Find sites")
        visitor.leave()
