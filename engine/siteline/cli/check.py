"""`siteline check`."""

import sys

from siteline.api.arguments import arguments_of, line_of
from siteline.api.checking import check
from siteline.cli import output
from siteline.cli.flags import Given, Inputs, Reading
from siteline.cli.gathering import gather, with_files
from siteline.model.errors import InputError, counted
from siteline.reports.checking import READ, title_of
from siteline.scenarios.scenario import Scenario


def run(inputs: Inputs, reading: Reading, asked: Given, json: bool) -> None:
    if (inputs.gtfs or inputs.elevation or any(inputs.layers.values())) and not (
        inputs.demand or inputs.example or inputs.scenario
    ):
        scenario = with_files(
            Scenario(crs=inputs.crs), inputs, reading
        )  # sites, streets or a feed can be looked at alone
        arguments = asked
    else:
        case = gather(inputs, reading, asked)
        scenario, arguments = case.scenario, arguments_of(case.request)
    with output.progress() as control:
        table = check(scenario, miles=inputs.miles and not json, **arguments, **line_of(control))
    faults, doubts = (table["text"][table["level"] == level].tolist() for level in ("error", "warning"))
    told = [
        f"{level}: {text}"
        for level in ("note", "warning")  # the doubts come last, where the eye stops
        for text in table["text"][(table["level"] == level) & (table["code"] != READ)]
    ]
    if json:
        sys.stderr.writelines(f"{line}\n" for line in told)
        output.print_json({"notices": table.to_dict("records"), "warnings": table["text"].tolist()})
    else:
        files = table[table["code"] == READ]
        output.print_pairs(dict(zip(map(title_of, files["layer"]), files["text"], strict=True)))
        print("", *told, sep="\n")  # they are this command's result, so they go to standard output
        if not faults:
            print(f"{counted(len(doubts), 'doubt')} to look at." if doubts else "Nothing is in doubt.")
    if faults:
        raise InputError("\n".join(faults))
