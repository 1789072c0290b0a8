"""What is round every page: navigation, style, and the last line of defence against a traceback."""

import logging
from pathlib import Path
from typing import Any

import streamlit as st

from siteline.model import SitelineError
from siteline_ui import jobs
from siteline_ui.launch import APP_FOLDER
from siteline_ui.recognising import recognise
from siteline_ui.text import message

_ASSETS = Path(__file__).parent / "assets"
# With no icons: Streamlit would fetch them from the internet for the tab.
_PAGES = {
    "plan": "Plan",
    "compare": "Compare",
    "whatifs": "What-ifs",
    "bridges": "Bridges",
    "risk": "Risk",
    "learn": "Learn",
}
_NAVIGATED = "navigated"


def run_app() -> None:
    st.set_page_config("Siteline", str(_ASSETS / "icon.svg"), layout="wide", initial_sidebar_state=300)
    st.logo(str(_ASSETS / "logo.svg"), size="large", icon_image=str(_ASSETS / "icon.svg"))
    for name in ("page.css", "banner.css", "phone.css"):
        st.html(_ASSETS / name)
    with st.container(key="unseen-scripts"):
        for name in ("announce.js", "phone.js", "popovers.js"):
            st.html(f"<script>{(_ASSETS / name).read_text('utf-8')}</script>", unsafe_allow_javascript=True)
    try:
        page = _navigation()
        _name_page(page.title)
        recognise()
        page.run()
    except SitelineError as error:
        space = st.session_state.get("workspace")  # none if the visitor was not recognised
        st.error(message(str(error.shown_in(space.units) if space else error)))
    except Exception:
        logging.getLogger("siteline").exception("A page failed")
        st.error(jobs.UNEXPECTED)
    jobs.warm_up_soon()


def _name_page(title: str) -> None:
    """In the browser's tab, and in a heading that only a screen reader needs: the bar at the top shows it."""
    st.set_page_config(f"{title} · Siteline")
    st.html(f'<h1 class="sl-unseen">{title}</h1>')


def enter_page() -> None:
    """Each page calls this first. After a cold start Streamlit runs a deep link's page without app.py."""
    if _NAVIGATED not in st.session_state:
        _navigation()
        st.rerun()


def _navigation() -> Any:
    st.session_state[_NAVIGATED] = True
    return st.navigation(list(map(page_named, _PAGES)), position="top")


def page_named(name: str) -> Any:
    return st.Page(APP_FOLDER / "pages" / f"{name}.py", title=_PAGES[name], url_path=name)
