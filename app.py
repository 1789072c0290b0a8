"""`streamlit run` imports this file once to find the server's app, and then runs it as a script for every click."""

import streamlit as st
from starlette.middleware import Middleware

from siteline_ui.server.gate import Gate
from siteline_ui.server.starting import lifespan

if __name__ == "__main__":
    from siteline_ui.shell import run_app  # not before the server is up: see launch.py

    run_app()
else:
    app = st.App(__file__, middleware=[Middleware(Gate)], lifespan=lifespan)
