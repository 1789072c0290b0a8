"""One lesson for each paper, and links that open an example with given settings."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from siteline.model import OPTIONS, InputError, Several
from siteline.objectives import objective_of
from siteline.planning import check_names, merged
from siteline.scenarios import bundled_examples, load_example
from siteline_ui.store.projects import replacing_work
from siteline_ui.workspace import View, Workspace, new_request


@dataclass(frozen=True)
class Lesson:
    title: str
    paper: str
    idea: str
    look_for: str
    page: str
    link: Mapping[str, str]


LESSONS: Mapping[str, Lesson] = {
    "obstacles": Lesson(
        "Rivers in the way", "Javadi and Shahrabi, 2014",
        "K-means needs only a distance, so give it one that goes round the water.",
        "Compare the grey bars with the blue: each distance sees its own cost, but only true cost can rank the plans.",
        "compare", {"example": "isfahan-117", "solver": "kmeans"},
    ),
    "capacity": Lesson(
        "Facilities fill up", "Liao and Guo, 2008",
        "When the nearest facility is full someone must go farther. Whoever would lose most chooses first.",
        "Watch the borders bend round the small facilities. Then open the example with 20% too little.",
        "plan", {"example": "uniform-1500", "solver": "capacitated-kmeans"},
    ),
    "annealing": Lesson(
        "Worse before better", "Mohammadkhanloo and Bashiri, 2013",
        "Annealing accepts some bad moves while it is hot, to escape a plan that only looks best from nearby.",
        "Follow the cost curve as it cools. Then try other seeds, and race it against auto under Compare.",
        "plan", {"example": "synthetic-110", "solver": "annealing"},
    ),
    "regions": Lesson(
        "A district is not a point", "Ouyang et al.",
        "A concave district's centroid can lie in its neighbour, so a point inside it must stand for it.",
        "After solving, dashed lines join stray centroids to the points used. Change the point under More settings.",
        "plan", {"example": "districts"},
    ),
    "risk": Lesson(
        "Where the risk is", "Kaveh et al., 2017",
        "Cover a province with cells, weigh each by its risk, and let colliding bodies search for sites.",
        "Solve each of the five presets, and see the sites leave the coast for the faults and the mountains.",
        "risk", {"example": "mazandaran"},
    ),
}  # fmt: skip
_SETTINGS = {name: option for name, option in OPTIONS.items() if not isinstance(option.kind, Several)}


def follow_link(space: Workspace, link: Mapping[str, str]) -> None:
    """`?lesson=capacity`, or `?example=isfahan-22&k=3&solver=kmeans`."""
    lesson = LESSONS.get(link.get("lesson", ""))
    if "lesson" in link and not lesson:
        raise InputError(f"The link names no lesson. Choose one of: {', '.join(LESSONS)}.")
    link = {**(lesson.link if lesson else {}), **link}
    scenario, base = load_example(link["example"]), new_request(**bundled_examples()[link["example"]].settings)
    given = {name: option.read(link[name]) for name, option in _SETTINGS.items() if name in link}
    if "distance" in given:  # as in the form, "streets" alone is in km
        given.setdefault("mode", None)
    request = merged(base, given)
    if request.k is None and not (request.close or request.k_is_the_most or objective_of(request).counts_facilities):
        request = replace(request, k=base.k)  # a link with a fixed cost keeps the example's k, which the form can clear
    check_names(request)
    with replacing_work(space):
        space.start_afresh(scenario, request, View(), link["example"])
    if lesson:
        space.lesson = f"Lesson: {lesson.look_for}"
        space.choices.pop("Compare", None)
        space.risk = None if lesson.page == "risk" else space.risk
