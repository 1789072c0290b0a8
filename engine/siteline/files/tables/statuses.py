"""Whether a cell says that a facility is open: in words, as a flag, or by a closing date."""

import re
import warnings
from collections.abc import Iterable

import pandas as pd

from siteline.files.tables.columns import simplified
from siteline.files.tables.numbers import is_blank

OPEN, CLOSED, UNCLEAR = "open", "closed", "unclear"

# All patterns are for simplified text: lower case, with no accents, and with _ between words.
# Names of columns. "ER_status" or "legal_status" is about something else, so only these words may stand beside it.
_STATUS = r"status|statut|etat|estado|estatus|situacion|situacao|stato|zustand|статус|状态|状態"
_BESIDE = (
    r"(facility|fac|site|location|school|hospital|library|station|branch|establishment|organi[sz]ation|current|activity|open|"
    r"operating|operation(al|s)?|oper|op|functional|business|service|type|name|text|desc(ription)?|code|label|"
    r"lib(elle)?|administratif|etablissement|betriebs?|funcionamiento|operacion|funcionamento|operativo|establecimiento|"
    r"cadastral|attivita|de|del|do|di|l|sy|updated)_?"
)
_STATUS_NAME = re.compile(rf"({_BESIDE})*({_STATUS})_?({_BESIDE})*")
_OPEN_FLAG = re.compile(
    r"((is|currently|still)_?)?(open|active|existing|operational|operating|in_?(operation|service|use|betrieb)|functional|"
    r"aktiv|geoffnet|actif|ouvert|activo|abierto|ativo|attivo|aperto|actief)(_?(flag|ind|yn|y_n))?"
)
_CLOSED_FLAG = re.compile(
    r"(is_?|permanently_?)?(closed|inactive|disused|defunct|geschlossen|ferme|cerrado|fechado|chiuso|gesloten)"
    r"(_?(flag|ind|yn|y_n))?"
)
_ENDING = (
    r"clos(e|ed|ing|ure)|termination|fermeture|cierre|baja|clausura|schliessungs?|stilllegungs?|chiusura|cessazione|"
    r"fechamento|encerramento|desativacao|sluitings?|opheffings?"
)
_DAY = r"date|dt|year|yr|datum|jahr|fecha|ano|data|anno|annee"
_CLOSING_DATE = re.compile(
    rf"({_BESIDE})*(({_DAY})_?((of|de|di)_?)?({_ENDING})|({_ENDING})_?({_DAY})|closed_?(on|in|at)|geschlossen_(am|seit))"
)

# Values. They are matched at the start, so "Open, but proposed to close" is open and "Proposed to open" is not.
_OPEN = (
    r"(re_?)?open(ed)?|active|operational|operating|function(al|ing)|existing|in_(use|service|operation)|"
    r"ouverte?|acti[fv]e?|en_(service|activite|fonctionnement|operacion|servicio|funcionamiento)|abiert[oa]|activ[oa]|"
    r"operativ[oa]|abert[oa]|ativ[oa]|em_(atividade|funcionamento)|apert[oa]|attiv[oa]|in_(funzione|attivita)|offen|"
    r"geoffnet|aktiv|in_betrieb|geopend|actief|in_gebruik|czynn[ay]|aktywn[ay]|открыта?|деиствует|营业|正常|営業中"
)
_NOT_OPEN = (
    r"(permanently_|definitivement_|dauerhaft_)?(closed|fermee?|geschlossen)|inactive?|shut(down)?|disused|defunct|"
    r"abandoned|demolished|decommissioned|terminated|ceased|out_of_(service|use|business)|inactif|hors_service|"
    r"cerrad[oa]|clausurad[oa]|inactiv[oa]|(de_)?baja$|fuera_de_(operacion|servicio)|fechad[oa]|encerrad[oa]|"
    r"(des|in)ativ(ad)?[oa]|extint[oa]|paralisad[oa]|chius[oa]|cessat[oa]|dismess[oa]|inattiv[oa]|inaktiv|stillgelegt|"
    r"aufgelost|ausser_betrieb|gesloten|opgeheven|inactief|zamkniet[ay]|nieczynn[ay]|zlikwidowan[ay]|закрыта?|"
    r"关闭|停业|閉鎖|廃止|"
    # Those that are still to come serve nobody today either.
    r"planned|proposed(?!_(to_clos|for_clos|clos))|future|under_construction|a_ouvrir|en_(projet|construction)|"
    r"en_construccion|em_construcao|in_costruzione|geplant|im_bau|"
    rf"(not_yet|not|no_longer|non|no|nicht|nao|niet)_?({_OPEN})"
)
_OPEN_WORD, _NOT_OPEN_WORD = (re.compile(rf"(\d+_)?({words})(_|$)") for words in (_OPEN, _NOT_OPEN))
_FOR_A_WHILE = re.compile(r"temp|provis|vorubergehend|tijdelijk|season|renovat|repair|refurb|until|days?(_|$)")
YES = {"yes", "y", "true", "t", "1", "x", "ja", "j", "oui", "o", "si", "s", "sim", "wahr", "vrai"}
NO = {"no", "n", "false", "f", "0", "nein", "nee", "non", "nao", "falsch", "faux"}
_YEAR = re.compile(r"(?<!\d)(19|20)\d\d(\d{4})?(?!\d)|^\d\d?[-/.]\w{1,3}[-/.]\d\d$")
_FIRST_REAL_YEAR = 1902  # databases and spreadsheets write 1899, 1900 or 1901 for no date


def names_the_status(column: str) -> bool:
    """Whether the name says that the column is about the facility itself being open."""
    plain = simplified(column)
    return any(name.fullmatch(plain) for name in (_STATUS_NAME, _OPEN_FLAG, _CLOSED_FLAG, _CLOSING_DATE))


def is_called_status(column: str) -> bool:
    """As against a flag or a date."""
    return _STATUS_NAME.fullmatch(simplified(column)) is not None


def states_in(column: str, values: Iterable[str], *, is_named: bool = False) -> dict[str, str]:
    """What each value means in a column of this name. `is_named` says that the user called it the status."""
    plain = simplified(column)
    says_closed = bool(_CLOSED_FLAG.fullmatch(plain) or _CLOSING_DATE.fullmatch(plain))
    says_open = bool(_OPEN_FLAG.fullmatch(plain))

    def state(value: str) -> str:
        word = simplified(value)
        if is_blank(value):
            return OPEN
        if (says_open or says_closed) and word in YES | NO:
            return CLOSED if (word in YES) == says_closed else OPEN
        if _NOT_OPEN_WORD.match(word):
            return UNCLEAR if _FOR_A_WHILE.search(word) else CLOSED
        if _OPEN_WORD.match(word):
            return OPEN
        if (says_closed or is_named) and (day := _date(value)) is not None:
            return CLOSED if day.year >= _FIRST_REAL_YEAR and day <= pd.Timestamp.now() else OPEN
        return OPEN if says_closed and word[:1].isdigit() else UNCLEAR  # 9999, 0000-00-00, or the hour of closing

    return {value: state(value) for value in values}


def _date(value: str) -> pd.Timestamp | None:
    if re.fullmatch(r"\d{12,13}", value):  # ArcGIS's services give milliseconds since 1970
        return pd.Timestamp(int(value), unit="ms")
    if not _YEAR.search(value):
        return None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that the day may come first, which matters only within this year
        day = pd.to_datetime(value, errors="coerce", utc=True)
    return None if pd.isna(day) else day.tz_localize(None)
