"""What the words in a name say of a role, in the main languages. The patterns are for whole words, without accents."""

import re
from collections.abc import Iterator
from pathlib import PurePosixPath

from siteline.files.reading.gdal.units import plain_words
from siteline.model.elevation import ELEVATION
from siteline.model.roles import GIVEN_ROLES, SITE_ROLES
from siteline.model.travel import MATRIX

AREA = "area"
# The weights of clues. A role is taken unasked if it has ENOUGH, and leads every other by LEAD.
DECISIVE, STRONG, FAIR, WEAK, SLIGHT = 6, 4, 3, 2, 1
ENOUGH, LEAD = 3, 2

WATER = (
    r"waters?|water ?(bod(y|ies)|ways?|courses?|features?)|rivers?|lakes?|sea|ocean|canals?|creek|reservoirs?|ponds?|"
    r"hydro(graph\w*|logy)?|\w*gewasser|wasser|fluss|flusse|seen|eaux?|rivieres?|fleuves?|lacs?|aguas?|rios?|lagos?|"
    r"lagoas?|hidrografia|acque|fium[ei]|laghi|idrografia|rivieren|rzek[ai]|jezior[ao]|рек[аи]|вода|河流|水系|河川"
)
BRIDGE = (
    r"bridges?|viaducts?|brucken?|bruecken?|\w+brucke|ponts?|puentes?|pont[ei]|pontes|brug(gen)?|mosty?|hid|hidak|"
    r"мост|мосты|桥梁?|橋梁?"
)
STREET = (
    r"streets?|roads?|roadways?|highways?|cent(er|re) ?lines?|\w*strassen?(netz)?|rues?|voirie|routier|troncons?|"
    r"calles?|callejero|carreteras?|vias|viario|ruas?|logradouros?|strade|stradario|wegen|straten|ulice|drogi|дороги|"
    r"улицы|道路"
)
_FACILITY = (
    r"facilit(y|ies)|clinics?|hospitals?|schools?|stations?|librar(y|ies)|pharmac(y|ies)|stores?|shops?|depots?|"
    r"branches|shelters?|warehouses?|halls?|surgeries|stops|\w*schulen?|kliniken|krankenhauser|\w*wachen|apotheken|"
    r"kitas?|bahnhofe?|einrichtungen|filialen|ecoles?|hopitaux|equipements?|casernes?|gares|escuelas?|colegios?|"
    r"hospitales|clinicas?|farmacias?|equipamientos?|escolas?|hospitais|scuole|ospedali|scholen|ziekenhuizen|szkoly|"
    r"cent(re|er)s|centros|centri|practices|unidades|postos|maisons|bibliothe\w+|bibliotec\w+|"
    r"(care|nursing|retirement|funeral|child\w*( s)?) homes|школы|больницы|学校|医院|病院"
)
_SITE = r"sites?|parcels|plots|lots|vacant|standorte|grundstucke|emplacements|parcelles|sitios|solares|terrenos|siti"
_PEOPLE = (
    r"(?<!\bon )demand[ae]?|domanda|nachfrage|bedarf|pop(?! ups?\b)|population|people|residents|inhabitants|households|"
    r"homes|customers|patients|worldpop|ppp|gpw|landscan|einwohner\w*|bevoe?lkerung\w*|habitant(s|es)|poblacion|"
    r"populacao|popolazione|abitanti|bevolking|inwoners|ludnosc|население|人口"
)
_USERS = (
    r"users|members|pupils|students|children|admissions|visits|calls|incidents|addresses|housing|dwellings|schuler\w*|"
    r"eleves|alumnos|alunos"
)
_CURRENT = r"current|todays?|actuel(le)?s?|actuales|atuais"
_PROPOSED = r"proposed|potential|possible|potenzielle|potentiel(le)?s?|propuest[oa]s|potenciales|propost[oa]s"
_NOT_THERE = (
    rf"{_PROPOSED}|planned|future|suggested|shortlist\w*|options?|geplante?|projets?|closed|former|disused|empty|vacant"
)
_CLOSURE = r"closures?|road ?works|\w*sperrung(en)?|baustellen?|fermetures?|travaux|cierres?|chiusure"
# Words that name the role itself decide. Those for a kind of thing, which could have several roles, give each a share.
_WORDS: tuple[tuple[str, dict[str, int]], ...] = (
    (_PEOPLE, {"demand": DECISIVE}),
    (_USERS, {"demand": WEAK}),
    (
        r"census|zensus|censo|recensement|tracts?|blocks?|districts?|wards?|neighbou?rhoods?|zones|lsoa|zcta|villages?|"
        r"towns|precincts|stadtteile|bezirke|gemeinden|quartiers|communes|iris|barrios|bairros|setores|comuni|buurten",
        {"demand": WEAK},
    ),
    (r"obstacles?|barriers?|hindernis(se)?|obstaculos?|ostacoli|obstakels|препятствия", {"obstacles": DECISIVE}),
    (WATER, {"obstacles": STRONG}),
    (r"mountains?|railways?|gebirge|montagnes?|montanas?", {"obstacles": FAIR, "no_build": WEAK}),
    (BRIDGE, {"bridges": DECISIVE}),
    (r"crossings?|tunnels?", {"bridges": WEAK}),
    (STREET, {"streets": STRONG}),
    (r"network|edges|links|routes|netz|reseau", {"streets": SLIGHT}),
    (
        r"existing|bestand\w*|bestehende?|vorhandene?|existante?s?|existentes?|esistenti|bestaande?|istniejace|"
        r"существующие|现有|既存",
        {"existing": DECISIVE},
    ),
    (_CURRENT, {"existing": DECISIVE}),
    (r"candidat(e?s?|[oa]s?|i)|kandida\w+|kandydaci|кандидаты|候选|候補地?", {"candidates": DECISIVE}),
    (_PROPOSED, {"candidates": DECISIVE}),
    (
        r"competitors?|competition|rivals?|konkurren\w+|wettbewerber|concurren\w+|competidores|competencia|"
        r"concorren\w+|конкуренты|竞争对手|競合",
        {"competitors": DECISIVE},
    ),
    (_FACILITY, {"existing": FAIR, "candidates": WEAK, "competitors": SLIGHT}),
    (_SITE, {"candidates": FAIR, "existing": WEAK}),
    (r"new|planned|future|neue?|geplante?|nouveaux|nuev[oa]s|nov[oa]s", {"candidates": WEAK}),
    (
        r"no ?build|unbuildable|exclusions?|excluded|forbidden|bauverbot\w*|ausschluss\w*|tabu\w*|inconstructibles?|"
        r"no edificables?|inedificabil[ei]",
        {"no_build": DECISIVE},
    ),
    (
        r"parks?|protected|reserves?|wetlands?|forests?|cemeteries|restricted|\w*schutzgebiete?|parcs?|parques?",
        {"no_build": FAIR, "obstacles": WEAK},
    ),
    (_CLOSURE, {"closures": DECISIVE}),
    (
        r"flood\w*|hochwasser\w*|inondations?|inondables?|inundac\w+|alluvion[ei]",
        {"closures": FAIR, "no_build": FAIR, "obstacles": WEAK},
    ),
    (r"zoning|land ?use|buildings", {"no_build": WEAK}),
    (r"starts|starting|initial|seeds|startpunkte", {"starts": STRONG}),
    (
        r"boundary|outline|extent|aoi|study area|city|limits?|mask|\w*grenze|perimetre|limites?|confine|grens|граница",
        {AREA: STRONG},
    ),
    (
        r"elevations?|dem|dtm|dsm|dgm|mnt|mdt|mde|srtm\w*|terrain|heights?|altitude?|hills|ground|hohen?(modell)?|"
        r"gelande\w*|relief|relieve|elevacion|elevacao|altimetria|hoogte|ahn|рельеф|высоты|高程|標高",
        {ELEVATION: DECISIVE},
    ),
    (r"\w*matri(x|z|ce)|skims?|od|travel ?times?|\w*zeiten|матрица", {MATRIX: STRONG}),
    (r"trips|times|distances?|minutes|durations?", {MATRIX: WEAK}),
)  # fmt: skip
# Water mains are no obstacle and street lights no streets; and Salt Lake City is a place.
_ANOTHER_THING = (
    r"mains?|pipes?|pipelines?|sewers?|supply|service|quality|lights?|lighting|trees?|sweeping|noise|city|county|"
    r"districts?|wards?|zones?|basins?|catchments?|boundary|boundaries|trails?|crossings?|tunnels?|ferr(y|ies)|"
    rf"closures?|closed|works|buffers?|setbacks?|protection|flood\w*|{_FACILITY}"
)


def said_by(text: str) -> Iterator[tuple[str, int, str]]:
    """Each role that a name speaks for, with the weight and the word."""
    words = plain_words(text)
    declared = {role for _, roles in _WORDS for role in roles}
    hinted = [  # a role that is not listed here goes by its own declaration
        ("|".join([re.escape(plain_words(kind.title)), *(rf"{hint}\w*" for hint in kind.hints)]), {role: DECISIVE})
        for role, kind in GIVEN_ROLES.items()
        if role not in declared
    ]
    found = [(pattern, roles, word) for pattern, roles in (*_WORDS, *hinted) if (word := found_in(words, pattern))]
    # "Existing" and "potential" are said of lakes and floods too.
    is_of_sites = all(role in SITE_ROLES for _, roles, _ in found for role in roles)
    for pattern, roles, word in found:
        most = _most_weight(pattern, words, word)
        for role, weight in roles.items():
            yield role, min(weight, FAIR if role in SITE_ROLES and not is_of_sites else most), word


def _most_weight(pattern: str, words: str, word: str) -> int:
    """What is left of a word's weight beside the other words of the name."""
    if pattern in (WATER, STREET, BRIDGE) and found_in(words, _ANOTHER_THING):
        return SLIGHT
    if pattern in (_CURRENT, _PROPOSED) and not found_in(words, f"{_FACILITY}|{_SITE}|locations?"):
        return WEAK if any(map(str.isalpha, words.replace(word, ""))) else DECISIVE  # anything can be "current"
    return DECISIVE


def said_against(text: str) -> dict[str, str]:
    """The roles that a name puts in doubt, each with the reason."""
    words, doubts = plain_words(text), dict[str, str]()
    if word := found_in(words, _NOT_THERE):  # as today's, they would change every trip
        doubts |= dict.fromkeys(("existing", "obstacles", "bridges", "streets"), f"it also says '{word}'")
    if facility := found_in(words, _FACILITY):
        doubts["closures"] = f"it also says '{facility}'"
        # A clinic's patients may be their homes, or a number beside each clinic.
        if found_in(words, f"{_PEOPLE}|{_USERS}"):
            doubts |= dict.fromkeys(("demand", "existing"), "it could list either people or facilities")
    return doubts


def found_in(words: str, pattern: str) -> str:
    found = re.search(rf"\b(?:{pattern})\b", words)
    return found[0] if found else ""


def stem_of(name: str) -> str:
    """Without its folder and its ending."""
    return PurePosixPath(name.removesuffix(".gz").removesuffix(".bz2")).stem
