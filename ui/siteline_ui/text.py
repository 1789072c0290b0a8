"""Keeping users' text as text."""

import html
import re

# Those that the engine's messages name. Anything else in brackets may be part of a user's name for something.
_FLAGS = (
    "area aversion beta bridges budget busy candidates capacity cell-size close closures cluster competitors crs "
    "cut-off decay decimal demand depart direction distance elevation encoding example existing fixed-cost groups "
    "gtfs hazards join kept layer leeway matrix max-rides max-walk mix mode most name objective obstacles osm pin "
    "population power price-per-km radius read regions scenario seed simplify solver spacing speed split spread "
    "streets strict suggest survive table target time-limit traffic weight window x y"
)
_FLAG = rf"(?:-k|--(?:{_FLAGS.replace(' ', '|')}))(?![\w-])"
_ADVICE = re.compile(rf" \({_FLAG}[^()]*\)| with --read \S+=[A-Z]+| with {_FLAG}")


def plain(text: str) -> str:
    """For Streamlit's Markdown, which would otherwise find links, maths, colours, arrows and emoji in it."""
    # Arrows, dashes, addresses and short codes are found after escapes are undone; a word joiner hides them.
    text = re.sub(r"(?<=[<-])(?=-)|(?<=-)(?=>)|(?<=[<>~])(?==)", "\u2060", text)
    if re.search(r"://|@|www\.|:\w+[:/]", text):
        text = re.sub(r"(:(?=\S)|@|www(?=\.))", "\\1\u2060", text)
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text).replace("\n", "  \n")


def chart_text(text: str) -> str:
    """For Plotly's labels, which take some HTML, templates and maths."""
    return html.escape(text, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def without_flags(text: str) -> str:
    """An error or a warning without the flags that it names for the command line."""
    return _ADVICE.sub("", text)


def message(text: str) -> str:
    """The same for Streamlit's Markdown."""
    return plain(without_flags(text))


def shortened(text: str, most: int = 34) -> str:
    """The end of a long label, which is the part that tells a census's columns apart."""
    return text if len(text) <= most else "…" + text[1 - most :]
