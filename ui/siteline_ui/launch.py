"""Starting the dashboard from the `siteline` command, from any folder."""

import importlib
import sys
import threading
from pathlib import Path

_PACKAGE = Path(__file__).parent
APP_FOLDER = _PACKAGE / "app" if (_PACKAGE / "app").is_dir() else _PACKAGE.parents[1]
_HEAVY = ("siteline.api.files", "folium", "streamlit.emojis")


def launch(port: int | None, headless: bool) -> None:
    from streamlit.web import cli

    # The engine loads while the server starts. streamlit_folium must wait for a page: imported before the
    # server is up, its files are never served.
    threading.Thread(target=lambda: list(map(importlib.import_module, _HEAVY)), daemon=True).start()
    sys.argv = ["streamlit", "run", str(APP_FOLDER / "app.py")]
    sys.argv += ["--server.port", str(port)] if port else []
    sys.argv += ["--server.headless", "true"] if headless else []
    cli.main()
