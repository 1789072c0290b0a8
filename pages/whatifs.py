"""The What-ifs page: kept scenarios side by side, and how many facilities are needed."""

from siteline_ui.panels.common.source import page_of_views
from siteline_ui.panels.whatifs.counts import counts_view
from siteline_ui.panels.whatifs.scenarios import scenarios_view
from siteline_ui.shell import enter_page

enter_page()
page_of_views("Question", {"Scenarios": scenarios_view, "How many?": counts_view})
