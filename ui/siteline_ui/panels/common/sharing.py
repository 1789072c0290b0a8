"""Making, updating and withdrawing the link that gives a copy of a project."""

from datetime import datetime
from functools import partial
from urllib.parse import urlsplit

import streamlit as st

from siteline.model import listing
from siteline_ui.launch import APP_FOLDER
from siteline_ui.store import projects, shares
from siteline_ui.store.shares import Share
from siteline_ui.text import plain
from siteline_ui.visitor import SHARE, button
from siteline_ui.workspace import Workspace

_THIS_COMPUTER = ("localhost", "127.0.0.1", "::1")


def share_panel(space: Workspace, project: str, share: Share | None) -> None:
    take_snapshot = partial(projects.share_project, space, project)
    if share is None:
        st.write(
            "Anyone who has the link gets their own copy of this project as it is now: the data with all its columns, "
            "the plans, the kept scenarios and the studies. They cannot change yours."
        )
        if project == space.project and space.kept:  # these follow a visitor from one project to the next
            st.caption(plain(f"Kept scenarios that go with it: {listing(case.name for case in space.kept)}."))
        button(space, "Make a link", take_snapshot, key=f"share {project}", type="primary", icon=":material/link:")
        return
    address = link_address(st.context.url or "", share.link)
    st.code(address, language=None, wrap_lines=True)
    since = "Later changes stay yours alone." if share.is_current else "Your changes since then are not in it."
    st.write(f"The link gives a copy of this project as it was on {date_and_time(share.made)}. {since}")
    if urlsplit(address).hostname in _THIS_COMPUTER:
        st.caption("This address works only on this computer. For someone elsewhere, press Save and send the file.")
    with st.container(horizontal=True):
        if not share.is_current:
            button(space, "Share it as it is now", take_snapshot, key=f"update {project}", type="primary")
        withdraw = partial(shares.withdraw, space.owner, project)
        button(space, "Withdraw the link", withdraw, key=f"withdraw {project}", icon=":material/link_off:")
    st.caption("Copies that people have opened already stay theirs.")


def link_address(page: str, link: str) -> str:
    """`page` is the address that the browser shows, so it has a proxy's host and path. The link opens that page."""
    # Streamlit drops the slash after the first page's address, and a proxy may pass on only what has it.
    is_a_later_page = (APP_FOLDER / "pages" / f"{page.rpartition('/')[2]}.py").is_file()
    return f"{page if is_a_later_page else page.rstrip('/') + '/'}?{SHARE}={link}"


def date_and_time(seconds: float) -> str:
    return f"{datetime.fromtimestamp(seconds).astimezone():%d %b %Y, %H:%M %Z}"
