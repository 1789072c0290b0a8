"""The Learn page, for a teacher at a projector."""

import streamlit as st

from siteline_ui.lessons import LESSONS
from siteline_ui.panels.common.banner import say
from siteline_ui.panels.learn import kmeans_view, routes_view, survival_view
from siteline_ui.shell import enter_page, page_named
from siteline_ui.visitor import remembered, workspace
from siteline_ui.workspace import Workspace


def lessons_view(_: Workspace) -> None:
    say("Five papers, five short lessons", "Each opens a ready scenario. Undo brings your own back.")
    for (name, lesson), cell in zip(LESSONS.items(), [*st.columns(3), *st.columns(3)], strict=False):
        with cell.container(border=True, height="stretch"):
            st.markdown(f"**{lesson.title}**  \n:gray[{lesson.paper}]\n\n{lesson.idea}\n\n{lesson.look_for}")
            if st.button("Open the lesson", key=f"lesson {name}"):
                st.switch_page(page_named(lesson.page), query_params={"lesson": name})
    st.caption("To hand a class an example with your own settings, add them to this site's address:")
    st.code("/?example=isfahan-22&k=3&solver=kmeans&distance=p2d&seed=1", language=None)


VIEWS = {
    "Four ways to measure a trip": routes_view,
    "K-means, step by step": kmeans_view,
    "The cheapest plan and the safest": survival_view,
    "Lessons": lessons_view,
}

enter_page()
space = workspace()
with st.sidebar:
    view = remembered(space, st.radio, "Show", next(iter(VIEWS)), options=list(VIEWS))
VIEWS[view](space)
