"""Keeping users' text as text."""

import html
import re


def plain(text: str) -> str:
    """For Streamlit's Markdown, which would otherwise find links, maths, colours and emoji in it."""
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text)
    # Addresses and short codes are found after escapes are undone; a word joiner hides them.
    escaped = (
        re.sub(r"(\\:(?=\S)|\\@|www(?=\\\.))", "\\1\u2060", escaped)
        if re.search(r"://|@|www\.|:\w+[:/]", text)
        else escaped
    )
    return escaped.replace("\\-\\-", "\\-\u2060\\-").replace("\n", "  \n")


def chart_text(text: str) -> str:
    """For Plotly's labels, which take some HTML, templates and maths."""
    return html.escape(text, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def message(text: str) -> str:
    """An error or a warning for a page, without the flags that it names for the command line."""
    return plain(re.sub(r" \(--?[a-z][^()]*\)| with --read \S+=[A-Z]+| with --[a-z-]+", "", text))
