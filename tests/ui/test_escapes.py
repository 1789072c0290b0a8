"""Users' text cannot become markup in the dashboard's Markdown or charts."""

import html
import re

from siteline_ui.text import chart_text, plain


def test_every_mark_that_markdown_reads_is_escaped():
    name = r"**a** _b_ `c` [d](e) <b>f</b> $g$ :red[h] # i | ~j~ &amp; \k"
    assert not re.search(r"[*_`\[\]()<>$:#|~&\\]", re.sub(r"\\.", "", plain(name)))
    assert re.sub(r"\\(.)", r"\1", plain(name)).replace("\u2060", "") == name


def test_addresses_and_arrows_are_not_left_for_streamlit_to_find():
    shown = re.sub(r"\\(.)", r"\1", plain("www.a.org https://b.org c@d.org e -> f"))
    assert not any(found in shown for found in ("www.", "://", "@d", "->"))


def test_a_charts_label_holds_no_tag_template_or_maths():
    name = "<a href='x'>A</a> & %{y} $z$"
    assert not any(mark in chart_text(name) for mark in ("<", "%{", "$")) and html.unescape(chart_text(name)) == name
