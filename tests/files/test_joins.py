"""Tables in the manner of statistics offices, joined to five districts of 1,100, 950, 3,300, 470 and 12,500 people."""

import json

import pytest
import shapely

import siteline
from siteline.files.source import Upload
from siteline.scenarios.scenario import layer_of
from tests.helpers import shapes

PEOPLE = [1100, 950, 3300, 470, 12500]
NAMES = ["Altdorf", "Brück", "Celle", "Dorf", "Eck"]
IDS = ["01001", "01002", "01013", "01020", "01031"]


def table(header, *lines, ids=IDS, foot=""):
    """Each line is written for each district, in an order other than the shapes'. Its people are `a` + `b` = `n`."""
    rows = [
        line.format(id=key, name=name, n=n, a=n // 5, b=n - n // 5, dots=f"{n:,}".replace(",", "."), end=key[2:])
        for key, name, n in reversed(list(zip(ids, NAMES, PEOPLE, strict=True)))
        for line in lines
    ]
    return "\n".join([header, *rows, foot])


def joined(text, columns=None, *, rows=None, **options):
    columns = columns or {"OBJECTID": range(1, 6), "code": IDS}
    count = len(next(iter(columns.values())))
    districts = shapes(*(shapely.box(10 + n / 100, 50, 10.01 + n / 100, 50.01) for n in range(count)), **columns)
    source = siteline.Source(Upload("table.csv", text.encode()), rows=rows)
    return layer_of(siteline.Scenario(districts, table=source, **options), "demand")


def weights(layer):
    return list(layer.numbers("weight"))


def warnings(layer):
    return {notice.code: notice for notice in layer.notes if notice.level == "warning"}


def refusal(text, columns=None, **options):
    with pytest.raises(siteline.InputError) as caught:
        joined(text, columns, **options)
    return caught.value.notices[0]


CLEAN = {
    "INSEE": table("COM;LIBCOM;P20_POP;P20_POP0014;P20_POPH", "{id};{name};{n};{a};{b}"),
    "INSEE, in parts": table("CODDEP;CODCOM;COM;PMUN;PCAP", "01;{end};{name};{n};7"),
    "INSEE, by sex and age": table("CODGEO;SEXE;AGED100;NB", "{id};1;000;{a}", "{id};2;000;0", "{id};2;001;{b}"),
    "Destatis": table(
        "Tabelle: 12411-0015\nBevölkerung: Kreise, Stichtag;;\n;;Stichtag\n;;31.12.2022",
        "{id};{name};{n}",
        foot="__________\n© Statistisches Bundesamt",
    ),
    "Destatis, by sex": table(";;männlich;weiblich;Insgesamt", "{id};{name};{a};{b};{n}", foot="01;Land;1;1;99999"),
    "INE": table(
        "Municipios;Sexo;Periodo;Total",
        "{id} {name};Total;2023;{dots}", "{id} {name};Hombres;2023;7", "{id} {name};Mujeres;2023;{dots}",
    ),
    "ISTAT": table(
        "ITTER107,Territorio,SEXISTAT1,Sesso,TIME,Value",
        "{id},{name},1,maschi,2023,{a}", "{id},{name},2,femmine,2023,{b}", "{id},{name},9,totale,2023,{n}",
    ),
    "IBGE": table("COD. UF;COD. MUNIC;NOME DO MUNICÍPIO;POPULAÇÃO ESTIMADA", "01;00{end};{name};{dots}"),
    "INEGI": table(
        "ENTIDAD,MUN,LOC,NOM_LOC,POBTOT,POBFEM",
        "1,{end},0,Total del municipio,{n},1", "1,{end},1,{name},{a},1", "1,{end},2,San {name},{b},1",
    ),
    "StatCan": table(
        "DGUID,GEO_NAME,CHARACTERISTIC_ID,CHARACTERISTIC_NAME,C1_COUNT_TOTAL",
        '2021A0005{id},{name},1,"Population, 2021",{n}', "2021A0005{id},{name},4,Total private dwellings,{a}",
    ),
    "ISTAT, by age": table("Codice comune;Età;Totale", "{id};0;{a}", "{id};1;{b}", "{id};999;{n}"),
    "IBGE's SIDRA": table("Tabela 4709\nCód.,Município,Ano\nCód.,Município,2022", "{id},{name} (SP),{n}"),
    "ONS's estimates": table("Code,Name,All ages,0,1", "{id},{name},{n},{a},{b}"),
    "ABS": table("LGA_CODE_2021,Tot_P_M,Tot_P_F,Tot_P_P", "LGA{id},{a},{b},{n}"),
    "CBS": table("ID;WijkenEnBuurten;AantalInwoners_5;Mannen_6", "{a};GM{id}   ;{n};{a}"),
    "ONS": table(
        "Area Code,Area,Sex (2 categories) Code,Sex (2 categories),Observation",
        "{id},{name},1,Female,{a}", "{id},{name},2,Male,{b}",
    ),
    "Nomis": table(
        '"TS001 - Usual residents"\n"Population :","All usual residents"\n"Units      :","Persons"\n\n"area","2021"',
        '"{id} : {name}",{n}',
        foot='"Column Total",18320\n\n"Records have been swapped between areas."',
    ),
    "Nomis, with percentages": table("GEOGRAPHY_CODE,MEASURES_NAME,OBS_VALUE", "{id},Value,{n}", "{id},Percent,100"),
    "Eurostat": table(
        "unit,sex,age,geo\\TIME_PERIOD\t2023 ",
        "NR,F,TOTAL,{id}\t{a} p", "NR,T,TOTAL,{id}\t{n} ep", "NR,T,Y_LT15,{id}\t: ", "NR,M,TOTAL,{id}\t{b} ",
    ),
    "tidycensus": table("GEOID,variable,estimate,moe", "{id},B01003_001,{n},{a}", "{id},B19013_001,52000,{b}"),
    "smaller areas with only a long id": table("GEO_ID,P1_001N", "1400000US{id}000100,{a}", "1400000US{id}000200,{b}"),
    "a remark in the name": table("code,Population aged 16-59,Total population (excluding prisoners)", "{id},{a},{n}"),
    "SCB": table("region;kön;2023", "{id} {name};män;{a}", "{id} {name};kvinnor;{b}"),
    "sections": table("district,name,population,households", "{id},{name} Nord,{a},3", "{id},{name} Süd,{b},{a}"),
    "sections and their total": table(
        "district,section,pop", "{id},{id}1,{a}", "{id},{id}2,{b}", "{id},Total {name},{n}", foot="Total,,36640"
    ),
    "a total with no label": table("district,section,pop", "{id},,{n}", "{id},1,{a}", "{id},2,{b}"),
    "a total beside ages that overlap": table("code,age,pop", "{id},All ages,{n}", "{id},16+,{b}", "{id},65+,{a}"),
}  # fmt: skip


@pytest.mark.parametrize("office", CLEAN)
def test_an_offices_table_gives_each_district_its_people_with_no_warning(office):
    columns = {"CD_MUN": [f"0100{key[2:]}" for key in IDS]} if office == "IBGE" else None
    layer = joined(CLEAN[office], columns)
    assert weights(layer) == PEOPLE and not warnings(layer)


@pytest.mark.parametrize(
    ("names", "codes"),
    [
        ("Population 0-17,Population 65+", ["part_as_weight"]),
        ("population_female,males", ["part_as_weight"]),
        ("zip,population_over_65", []),
        ("zip,Population (thousands)", ["weight_in_thousands"]),
    ],
)
def test_a_weight_that_is_not_everyone_is_doubted_where_there_is_a_choice(names, codes):
    assert list(warnings(joined(table(f"code,{names}", "{id},{a},{b}")))) == codes


def test_of_two_censuses_the_later_counts():
    layer = joined(table("code,POP2010,POP2020", "{id},{a},{n}"))
    assert (weights(layer), list(warnings(layer))) == (PEOPLE, ["rival_columns"])


def test_the_answer_of_the_us_census_api():
    rows = [[str(people), key[:2], key[2:]] for key, people in zip(IDS, PEOPLE, strict=True)]
    assert weights(joined(json.dumps([["B01003_001E", "state", "county"], *rows]))) == PEOPLE


@pytest.mark.parametrize(
    "name", ["POB_TOT", "p12_pop", "Estimated Total Population 2017", "Einwohner insgesamt", "AANT_INW", "TotalPop"]
)
def test_the_head_count_is_found_among_its_parts(name):
    layer = joined(table(f"code,population_male,POB_FEM,{name},pop_density", "{id},{a},{b},{n},7"))
    assert weights(layer) == PEOPLE and not warnings(layer)


def test_numbers_that_may_not_be_people_are_offered_and_not_taken():
    layer = joined(table("code,jobs,OBS_VALUE", "{id},{n},{a}.5"))
    assert weights(layer) == [1] * 5
    assert [remedy.value for remedy in warnings(layer)["no_weight"].remedies] == ["jobs", "OBS_VALUE"]


def test_of_a_column_for_each_year_the_latest_is_taken_and_the_others_are_offered():
    layer = joined(table("code,2021,2023,2022", "{id},{a},{n},{b}"))
    assert weights(layer) == PEOPLE
    assert [remedy.value for remedy in warnings(layer)["rival_columns"].remedies] == ["2022", "2021"]


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        (table("code,year,pop", "{id},2022,{b}", "{id},2023,{n}"), "year=2023"),
        (table("code,indicator,value", "{id},Jobs,{n}", "{id},Cars,{a}"), "indicator=Jobs"),
        (table("code,age,pop", "{id},0-99,{n}", "{id},15-64,{b}"), "age=0-99"),
        (table("code,sex,pop", "{id},1,{a}", "{id},2,{b}", "{id},3,{n}"), "sex=3"),
        (table("code,pop", "{id},{a}", "{id},{b}"), "sum"),
    ],
    ids=["years", "indicators", "ages that overlap", "a total with a code", "no label"],
)
def test_rows_that_may_not_be_parts_are_asked_about_and_the_answer_settles_it(text, answer):
    question = refusal(text)
    assert question.code == "several_rows" and f"--read table.rows={answer}" in question.text
    layer = joined(text, rows=question.remedies[0].value)
    assert weights(layer) == PEOPLE and not warnings(layer)


def test_a_second_answer_keeps_the_first():
    text = table("code,year,kind,pop", "{id},2022,own,1", "{id},2022,rent,2", "{id},2023,own,{a}", "{id},2023,rent,{b}")
    answer = refusal(text, rows="year=2023").remedies[-1].value
    assert answer == "year=2023;sum" and weights(joined(text, rows=answer)) == PEOPLE
    assert "2022, 2023" in refusal(text, rows="year=1999").text


def test_a_count_that_is_repeated_or_missing_in_an_areas_rows_is_a_warning():
    text = table("code,section,pop", "{id},1,{n}", "{id},2,{n}")
    assert weights(joined(text, rows=warnings(joined(text))["rows_summed"].remedies[1].value)) == PEOPLE
    layer = joined(table("code,section,pop", "{id},1,{a}", "{id},2,{b}", foot="01001,3,*"))
    assert weights(layer) == PEOPLE and "row 12" in warnings(layer)["parts_unknown"].text


def test_two_places_of_one_name_are_not_added_up():
    text = table("town,state,pop", "{name},A,{n}", foot="Celle,B,77")
    assert weights(joined(text, {"town": NAMES}, rows=refusal(text, {"town": NAMES}).remedies[0].value)) == PEOPLE


def test_two_keys_that_give_other_answers_are_both_named():
    text, columns = table("ward,pop", "{id},{n}"), {"old": IDS[::-1], "new": IDS}
    answers = [remedy.value for remedy in refusal(text, columns).remedies]
    assert [weights(joined(text, columns, join=answer)) for answer in answers] == [PEOPLE[::-1], PEOPLE]


def test_row_numbers_are_a_key_only_under_one_name_and_then_with_a_warning():
    rows = "".join(f"\n{row},{n}" for row, n in enumerate(PEOPLE, 1))
    assert refusal("fid,pop" + rows).remedies[0].value == "OBJECTID=fid"
    assert "joined_by_counter" in warnings(joined("OBJECTID,pop" + rows))
    assert not warnings(joined("fid,pop" + rows, join="OBJECTID=fid"))


def test_numbers_that_the_names_bear_out_also_join_a_name_that_is_misspelt():
    rows = "".join(f"\n{row},{name},{n}" for row, name, n in zip(range(1, 6), NAMES, PEOPLE, strict=True))
    layer = joined("nr,name,pop" + rows, {"ward": range(1, 6), "title": [*NAMES[:4], "Egg"]})
    assert weights(layer) == PEOPLE and not warnings(layer)


@pytest.mark.parametrize(("people", "is_told"), [(180, False), (190, True)])
def test_dropping_over_a_hundredth_of_the_tables_people_is_a_warning(people, is_told):
    told = warnings(joined(table("code,pop", "{id},{n}", foot=f"01099,{people}")))
    assert ("people_dropped" in told and "01099" in told["people_dropped"].text) == is_told


def test_the_rest_of_a_wider_region_is_no_loss_but_a_gap_in_the_city_is():
    text = "code,pop" + "".join(f"\n{county}{tract},100" for county in range(101, 105) for tract in range(10, 22))
    city = [f"103{tract}" for tract in range(10, 22)]
    assert not warnings(joined(text, {"tract": city}))
    assert "8.3%" in warnings(joined(text, {"tract": city[1:]}))["people_dropped"].text


def test_a_fault_of_the_table_is_not_laid_on_the_shapes():
    assert "table.csv has no rows" in refusal("code,pop\n").text
    layer = joined(table("code,pop", "{id},{n}").replace("950", "many"))
    assert "'pop' in the joined table is not a number" in warnings(layer)["rows_left_out"].text


def test_a_groups_thousands_are_read_as_the_weights_are():
    layer = joined(table("code;pop;old", "{id};{dots};1.000"))
    assert weights(layer) == PEOPLE and list(layer.table["old"]) == [1000] * 5
