"""Finding whose page this is, and saying so where it matters: when work cannot be kept, or can be taken over."""

from contextlib import suppress
from functools import partial
from urllib.parse import urlencode

import streamlit as st

from siteline.model import SitelineError, counted
from siteline_ui.registry import keep_saving, take_over, workspace_for
from siteline_ui.server.identity import Identity, identify, new_token, user_header
from siteline_ui.store import database
from siteline_ui.store.database import StoreError
from siteline_ui.text import plain
from siteline_ui.visitor import DIALOG_OPEN, button
from siteline_ui.workspace import Workspace

_NO_COOKIE = (
    "**Your work will be lost when you leave this page**, and uploads may fail: the browser did not keep Siteline's "
    "cookie. If Siteline is shown inside another site, open it in a tab of its own. Otherwise allow cookies for this "
    "site, and reload. To take your work along, press Save first."
)


def recognise() -> None:
    """Find the visitor's workspace. Every page is behind this."""
    state = st.session_state
    state[DIALOG_OPEN] = False
    # The gate keeps a session with one visitor. Its headers are gone while it is disconnected, so they are read once.
    if not _identity().token:
        state.identity = identify(st.context.headers.get_all)
    identity = _identity()
    if user_header() and not identity.person:
        raise SitelineError("Siteline does not know who you are. Sign in again, and reload this page.")
    token = identity.token or state.setdefault("token for this tab", new_token())
    held = state.get("workspace")
    keep_saving()
    space = state.workspace = workspace_for(token, held if held and held.owner == database.owner_of(token) else None)
    with st.container():  # always there, so that the page under it keeps its place and the map its view
        if not identity.token:
            _warn_of_no_cookie()
        elif identity.person and not space.preference(_declined(identity), False):
            _offer_browsers_projects(space, identity)


def whose_projects() -> str:
    """For the list of projects."""
    if person := _identity().person:
        return f"You are signed in as {person}. Only you see these projects, in any browser."
    if _identity().token:
        return "Only this browser sees these projects; to take one elsewhere, press Save."
    return "The browser keeps no cookie, so these projects last only as long as this page; to keep one, press Save."


def take_over_button(space: Workspace) -> None:
    """For someone who said no to the offer, and thinks again."""
    if count := _browsers_projects(_identity()):
        label = f"Take over this browser's {counted(count, 'project')}"
        if st.button(label, help="Made here without signing in. Take over only what is yours."):
            st.rerun(scope="app" if space.attempt(partial(_take_over, space, _identity())) else "fragment")


def _identity() -> Identity:
    return st.session_state.get("identity", Identity())


def _warn_of_no_cookie() -> None:
    # As it was at first: a link to an example or to a shared copy is wiped from the address once it is followed.
    address = f"{st.context.url or ''}?{urlencode(st.query_params.to_dict())}".rstrip("?")
    address = st.session_state.setdefault("first address", address)
    words, answer = st.columns([4, 1], vertical_alignment="center")
    words.warning(_NO_COOKIE, icon=":material/cookie_off:")
    answer.link_button("Open in its own tab", address, icon=":material/open_in_new:", width="stretch")


def _offer_browsers_projects(space: Workspace, identity: Identity) -> None:
    """It names no project, since on a shared computer they may be someone else's."""
    if count := _browsers_projects(identity):
        question = (
            f"This browser has {counted(count, 'project')} from before sign-in was switched on. Is that your work? "
            f"If so, it moves to your account, {identity.person}. On a shared computer it may be a colleague's."
        )
        words, answers = st.columns([3, 1], vertical_alignment="center")
        words.info(plain(question), icon=":material/move_up:")
        with answers, st.container(horizontal=True, gap="xsmall"):
            button(space, "Yes, take it over", partial(_take_over, space, identity))
            button(space, "No, leave it", partial(space.set_preference, _declined(identity), True))


def _browsers_projects(identity: Identity) -> int:
    if identity.person and identity.browser:
        with suppress(StoreError):  # the page says what is wrong with the store
            return len(database.listed(database.owner_of(identity.browser)))
    return 0


def _take_over(space: Workspace, identity: Identity) -> None:
    count = take_over(identity.token, earlier=identity.browser)
    space.notice = f"You have taken over {counted(count, 'project')}. See Projects."


def _declined(identity: Identity) -> str:
    """The key of a preference. Like all in the store, it holds no token."""
    return f"leaves the projects of {database.owner_of(identity.browser)}"
