"""Registers of facilities: those that have closed, and capacities that count something else than the demand."""

import pandas as pd
import pytest

import siteline
from siteline.scenarios import layer_of
from tests.helpers import points


def register(columns, people=1000, role="existing", strict=False, **said):
    count = len(next(iter(columns.values())))
    table = pd.DataFrame({"name": list("ABCDEF")[:count], "x": range(count), "y": 0} | columns)
    sites = {role: siteline.Source(table, **said)}
    return siteline.Scenario(points([(0, 1), (2, 1)], people / 2), **sites, crs="planar", strict=strict)


def names(scenario, role="existing"):
    return "".join(layer_of(scenario, role).labels())


def doubts(scenario):
    found = siteline.check(scenario)
    return found[found.level != "note"]


@pytest.mark.parametrize(
    ("column", "cells"),
    [
        ("STATUS", ["OPEN", "CLOSED", "OPEN"]),
        ("EstablishmentStatus (name)", ["Open, but proposed to close", "Proposed to open", "Open"]),
        ("SY_STATUS_TEXT", ["Reopened", "Closed", "Open"]),
        ("operational_status", ["Operational", "Non-Operational", ""]),
        ("État", ["Ouvert", "Fermé", "En service"]),
        ("Betriebsstatus", ["in Betrieb", "außer Betrieb", "geöffnet"]),
        ("ESTATUS DE OPERACION", ["EN OPERACION", "FUERA DE OPERACION", "EN OPERACION"]),
        ("Situação", ["1 - Em atividade", "3 - Extinta", "Ativa"]),
        ("stato", ["attivo", "non attivo", "aperto"]),
        ("Статус", ["Действует", "Закрыта", "Открыта"]),
        ("is_open", [True, False, True]),
        ("Active", [1.0, 0.0, None]),
        ("closed", ["N", "Y", ""]),
        ("CloseDate", ["", "31-08-2015", "31-08-2199"]),
        ("date_fermeture", ["1900-01-01", "2019-06-30T00:00:00Z", "9999-12-31"]),
        ("year_closed", [None, 1998, 0]),
        ("DATE_CLOSED", [None, 1_500_000_000_000, None]),
        ("fecha_baja", [pd.NaT, pd.Timestamp("2020-03-01"), pd.NaT]),
    ],
)
def test_a_closed_facility_is_left_out_and_can_be_brought_back(column, cells):
    scenario = register({column: cells})
    (doubt,) = doubts(scenario).itertuples()
    assert (names(scenario), doubt.code, doubt.rows) == ("AC", "closed_left_out", [1]) and column in doubt.text
    again = register({column: cells}, **{remedy["key"]: remedy["value"] for remedy in doubt.remedies})
    assert names(again) == "ABC" and doubts(again).empty


@pytest.mark.parametrize(
    ("column", "cells"),
    [
        ("status", ["Open", "Active", ""]),
        ("statut", ["Public", "Privé", "Public"]),
        ("estado", ["Jalisco", "Baja California", "Sonora"]),
        ("estado", ["SP", "RJ", "MG"]),
        ("Sunday", ["Open", "Closed", "Open"]),
        ("open", ["9-17", "Open 24 hours", "Mon-Fri"]),
        ("closed", ["Sunday", "Monday", ""]),
        ("closed", ["1800", "2130", "17:00"]),
        ("service", ["yes", "no", "no"]),
        ("open_24h", ["yes", "no", "no"]),
        ("open_date", ["1999", "2001", "2015"]),
    ],
)
def test_other_columns_close_nothing_and_raise_no_doubt(column, cells):
    scenario = register({column: cells})
    assert names(scenario) == "ABC" and doubts(scenario).empty


@pytest.mark.parametrize(
    ("column", "cells", "code"),
    [
        ("er_status", ["Open", "Closed", "Open"], "status_unused"),
        ("status", ["Open", "Temporarily closed", "Open"], "status_unclear"),
        ("status", ["Open", "Merged", "Open"], "status_unclear"),
        ("status", ["A", "I", "A"], "status_unclear"),
        ("status", ["Yes", "No", "Yes"], "status_unclear"),
    ],
)
def test_what_is_unclear_stays_open_until_the_user_answers(column, cells, code):
    scenario = register({column: cells})
    (doubt,) = doubts(scenario).itertuples()
    assert (names(scenario), doubt.code) == ("ABC", code)
    remedy = doubt.remedies[-1]
    answered = register({column: cells}, **{remedy["key"]: remedy["value"]})
    assert names(answered) == "AC" and doubts(answered).empty


def test_a_status_comes_before_an_old_closing_date():
    scenario = register({"close_date": ["2001", "2015", ""], "status": ["Open", "Closed", "Open"]})
    assert names(scenario) == "AC" and list(doubts(scenario).code) == ["closed_left_out", "status_unused"]


@pytest.mark.parametrize("strict", [False, True])
def test_closed_rows_are_no_faults_however_many_and_whatever_they_lack(strict):
    columns = {"status": ["Closed", "Closed", "Open", "Closed"], "x": [None, None, 1, 2], "capacity": [-9, 1, 900, 1]}
    scenario = register(columns, strict=strict)
    assert names(scenario) == "C" and list(doubts(scenario).code) == ["closed_left_out"]
    assert set(layer_of(scenario, "existing").left_out.reasons) == {"It is not open, by 'status'."}


def test_closed_buildings_may_be_candidates_and_planned_sites_may_be_scored():
    assert names(register({"status": ["Closed", "Open"]}, role="candidates"), "candidates") == "AB"
    planned = register({"status": ["Planned", "Planned"]})
    assert names(planned) == "AB" and list(doubts(planned).code) == ["none_open"]


def test_a_named_column_of_unknown_words_is_asked_about_and_a_value_may_hold_a_comma():
    columns = {"tila": ["Auki", "Auki, ei potilaita", "Suljettu"]}
    assert list(doubts(register(columns, status="tila")).code) == ["status_unclear"]
    assert names(register(columns, status="tila", closed="suljettu,Auki, ei potilaita")) == "A"


def test_a_value_that_no_row_has_is_refused():
    with pytest.raises(siteline.InputError, match=r"No row .* 'shut' in 'status'. Choose among: A, I"):
        register({"status": ["A", "I"]}, closed="shut")


@pytest.mark.parametrize(
    ("column", "people", "said", "codes"),
    [
        ("beds", 10_000, {}, []),
        ("bed_capacity", 10_000, {}, []),
        ("beds", 60, {}, ["beds_fit_demand"]),
        ("beds", 60, {"capacity": "none"}, []),
        ("beds", 60, {"capacity": "beds"}, []),
        ("seats", 10_000, {}, ["capacity_sliver"]),
        ("capacity", 130, {}, []),
    ],
)
def test_capacities_are_checked_against_the_demand(column, people, said, codes):
    assert list(doubts(register({column: [40, 25]}, people, **said)).code) == codes
