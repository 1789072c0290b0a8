"""`siteline stages`: make a plan, or take a saved one, and put its new facilities in the order of opening."""

from pathlib import Path

from siteline.api import plans, studies
from siteline.api.arguments import arguments_of, line_of
from siteline.api.files import check_export_path, export, with_stage_table
from siteline.cli import output
from siteline.cli.commands import after_full_report
from siteline.cli.flags import Given, Inputs, Reading
from siteline.cli.gathering import gather, starting_case
from siteline.model.plan import shown_in
from siteline.planning.file_rows import by_file_rows
from siteline.planning.stages.finding import check_stageable
from siteline.reports.export import GIS_ENDINGS, check_mappable
from siteline.reports.sections import stages_section
from siteline.reports.tables import stage_table
from siteline.reports.wording import headline


def run(inputs: Inputs, reading: Reading, asked: Given, out: Path | None, json: bool) -> None:
    if out:
        check_export_path(out)
    case = gather(inputs, reading, asked)
    scenario, plan = case.scenario, case.plan
    if out and out.suffix.lower() in GIS_ENDINGS:  # these two before the wait for a plan
        check_mappable(scenario)
    check_stageable(case.request)
    with output.progress() as control:
        if asked or plan is None or scenario is not starting_case(inputs).scenario:
            plan = plans.solve(scenario, **arguments_of(case.request), **line_of(control))
        control.cancel.clear()  # Ctrl-C asked for the best plan so far, which is still to be put in order
        table = studies.stages(scenario, plan, **line_of(control))
        plan = with_stage_table(plan, table)
        out = after_full_report(inputs, scenario, plan, out, control)
    output.tell(plan.notices, inputs.units)
    shown = shown_in(plan, inputs.units)
    if out and out.suffix.lower() == ".csv":
        output.write_table(stage_table(plan), out, "Stages")
    elif out:
        export(scenario, shown, out)
    if out:
        output.tell_of_km(shown, out)
    if json:
        whole = by_file_rows(scenario, plan).to_dict()
        said = {name: table.attrs[name] for name in ("summary", "proved")}
        output.print_json({"stages": whole["stages"], **said, "plan": whole, **output.notices_json(plan.notices)})
    else:
        print(headline(shown), "", sep="\n")
        output.print_sections(filter(None, [stages_section(shown)]))
