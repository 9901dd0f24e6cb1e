"""What a heading means. A word only nominates: where the cells can confirm it, they must."""

import re
import unicodedata
from functools import lru_cache

from ....common.names import key


def _either(words: str) -> str:
    return "(?:" + "|".join(word.replace("_", " ") for word in words.split()) + ")"


def _holding(meaning: str) -> str:
    return rf"(?:.* )?{meaning}(?: .*)?"


_FROM = _either(
    "from sources? origins? src von quelle origen origem origine desde provenance partenza "
    "van herkomst fran fra skad откуда источник 从 起点"
)
_TO = _either(
    "to targets? destinations? dest dst tgt nach ziel senke destino hasta hacia vers "
    "destinazione arrivo naar bestemming till til dokad куда 到 终点"
)
# The first pair that a header holds names the ends. The short words are too common to come first.
ENDS = (
    (_FROM, _TO),
    (
        _either("start sender predecessor parent tail supplier upstream depart pick_?up "
                "de da od z"),
        _either("end ziel receiver recipient successor child head customer downstream arrivee "
                "drop_?off next vers para an? do"),
    ),
    ("u", "v"),
    ("i", "j"),
    ("row", "col(?:umn)?"),
)  # fmt: skip
FROM, TO = _holding(_FROM), _holding(_TO)
MOVE_ENDS = _holding(_either("from von de da van desde origen origine? pick_?up"))

_FACILITY = _either(
    "facility facilities machines? departments? dept stations? "
    "work_?stations? work_?cent(?:er|re)s? "
    "wc resources? equipment cells? rooms? locations? nodes? vertex maschinen? anlage arbeitsplatz "
    "abteilung maquinas? poste macchina reparto"
)
FACILITY = rf"{_FACILITY}(?: (?:name|id|no|nr|code|number))?"
NAME = rf"{FACILITY}|(?:\w+ )?(?:names?|nom|nombre|nome|naam|label|bezeichnung)"

_LENGTH = _either(
    "lengths? len l(?:a|ae)nge longueur longitud largo lunghezza lengte comprimento langd "
    "dlugosc delka длина 长度 長さ"
)
_WIDTH = _either("widths? breite largeur ancho anchura larghezza breedte largura ширина frontage")
_UNIT = r"(?: in)?(?: (?:[cmk]?m|ft|feet|in|inch(?:es)?|yd|met(?:er|re)s?|units?))?"
_OWN = rf"(?:(?:{_FACILITY}|total|overall|floor|footprint) )?"
_NO_FLOOR_SPACE = _holding(
    _either("cycle queue shift batch lot part product order route path cable time sample run step")
)
_AREA_OR_TIME = re.compile(r"²|\^2|\b(?:m2|ft2|sq\w*|s|sec|min|h|hours|days)\b")
# From the surest. A length wins over a width, which is a length only where there is no other.
_LENGTH_RANKS = (
    rf"{_OWN}{_LENGTH}{_UNIT}",
    rf"(?:\w+ )?{_LENGTH}(?: in)?(?: \w{{1,6}})?|{_LENGTH} (?:of|along|de|"
    rf"der) .*|\w+(?:lange|lengte)",
    rf"(?:\w+ )?{_WIDTH}(?: in)?(?: \w{{1,6}})?",
    r"(?:\w+ )?sizes?(?: in)?(?: \w{1,6})?",
)

_TOTAL = _either(
    r"(?:sub|grand)?totals? totale[sn]? totaux totaal totalt \w*summe sum sums summa suma somme "
    r"somma soma \w*gesamt\w* \w*ergebnis razem celkem итого всего 合计 总计 合計 総計 σ ∑"
)
TOTAL = rf"{_holding(_TOTAL)}|all|alle|overall|margins?"
FLOW = _holding(
    _either(
        r"\w*flows? weights? w wt trips? loads? moves? movements? volumes? vol quantity quantities "
        r"qty amount value counts? frequency freq demand pallets? units pieces pcs parts tons "
        r"tonnes traffic throughput transfers intensity \w*fluss \w*menge "
        r"anzahl fahrten transporte "
        r"paletten \w*stuck\w* \w*bedarf gewicht flujo cantidad viajes volumen "
        r"demanda flux quantite "
        r"flusso quantita fluxo quantidade aantal поток количество 流量 数量"
    )
)
PER_ITEM = _holding(
    _either(
        "unit each avg average mean batch lot size price per_(?:unit|piece|part|trip|load|move)"
    )
)
IDENTIFIER = _either(
    r"(?:.*_)?(?:id|ids|no|nr|num|number|code|key|ref|index|idx|pos) # № unnamed_\d+ row line "
    "label edge record entry order ticket job"
)
MOMENT = _either(
    r"(?:.*_)?(?:date|time|timestamp|datetime|datum|zeit|uhrzeit|fecha|hora) year month week day "
    "shift period jahr monat woche"
)
DISTANCE = _either("distances? dist entfernung(?:en|smatrix)? distanz(?:en|matrix)? distancias?")
DISTANCES = rf"{DISTANCE}(?: (?:matrix|chart|table))?{_UNIT}|met(?:er|re)s"
# Numbers that describe a row, and are no flow.
PROPERTY = _either(
    rf"{DISTANCE}.* (?:.*_)?(?:area|flache|superficie|surface|height|depth|hohe|tiefe|footprint) "
    r"(?:.*_)?(?:capacity|power|speed|duration|minutes|seconds|hours|priority|rank|type|class) "
    r"group category operators? staff workers employees driver forklift vehicle truck user "
    r"notes? comments? remarks? description bemerkung(?:en)? kommentar x y lat lon colou?r"
)
STATISTIC = _either("average avg mean max maximum min minimum share percent % count cost costs")
DOOR = _holding(
    _either(
        r"receiving shipping dispatch despatch goods inbound outbound dock entry entrance exit "
        r"input output in out start end source sink stores? storage warehouse stock scrap customer "
        r"supplier finished raw waren\w+ versand \w*lager reception recepcion expedition expedicion"
    )
)

PART = _either(
    r"(?:parts?|products?|items?|jobs?|sku|articles?|materials?|components?|"
    r"family|orders?|lot|case|"
    r"teil|produkt|artikel|pieza|producto|produit|piece|prodotto)(?:_?(?:name|id|no|nr|number|"
    r"code|type|family|nummer))?"
)
_ROUTE = _either(
    r"routes? routings? sequences? path process(?:es)? operations steps machines stations "
    r"\w*folge arbeitsplan ruta secuencia gamme percorso"
)
ROUTE = rf"(?:\w+ )?{_ROUTE}(?: of \w+)?|process flow"
_STEP = _either("steps? op ops operations? seq sequence stage stop schritt avo vorgang paso etape")
STEP = rf"{_STEP}(?: (?:no|nr|number|seq|sequence|order))?|order|position"
NUMBERED_STEP = rf"(?:{_STEP}|{_FACILITY}|process|route|s) ?(\d+)"
NUMBERED_STEP += rf"|(\d+)(?:st|nd|rd|th)?(?: {_STEP}| {_FACILITY})?"


@lru_cache(maxsize=1 << 14)
def words(heading: str) -> str:
    """Without units in brackets, accents and punctuation: "UnitLänge (m):" is "unit lange"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:100])
    bare = "".join(
        c for c in unicodedata.normalize("NFD", key(spaced)) if not unicodedata.combining(c)
    )
    return " ".join(re.sub(r"[(\[].*?[)\]]|[\W_]", " ", bare).split()) or key(heading[:100])


def means(heading: str, *meanings: str) -> bool:
    return any(re.fullmatch(meaning, words(heading)) for meaning in meanings)


def length_rank(heading: str) -> int | None:
    """How surely it heads lengths, from 0; None if it does not."""
    if re.fullmatch(r"l ?[(\[]\w+[)\]]", key(heading)):
        return 1
    rank = next((at for at, meaning in enumerate(_LENGTH_RANKS) if means(heading, meaning)), None)
    if rank is None or means(heading, _NO_FLOOR_SPACE) or _AREA_OR_TIME.search(heading.lower()):
        return None
    return rank


def describes(heading: str) -> bool:
    """Whether it heads something about each row, which is neither a facility nor a flow."""
    is_size = any(means(heading, meaning) for meaning in _LENGTH_RANKS)
    return is_size or means(heading, IDENTIFIER, MOMENT, PROPERTY, PER_ITEM)
