from .opening import open_project as open_project
from .requests import check_names as check_names
from .requests import distance_for as distance_for
from .running import hold_sites as hold_sites
from .running import run_solver as run_solver
from .running import score_existing as score_existing
from .warmup import warm_up as warm_up
