"""The Compare page: one question put to each distance, or to each solver."""

from siteline_ui.panels.common.source import page_of_views
from siteline_ui.panels.compare.distances import distances_view
from siteline_ui.panels.compare.race import race_view
from siteline_ui.shell import enter_page

enter_page()
page_of_views("Compare", {"Distances": distances_view, "Solvers": race_view})
