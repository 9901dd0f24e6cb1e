"""What a heading means. A word only nominates: where the cells can confirm it, they must."""

import re
import unicodedata
from fractions import Fraction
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
    ("[vx]1", "[vx]2"),
    ("i", "j"),
    ("row", "col(?:umn)?"),
)  # fmt: skip
FROM, TO = _holding(_FROM), _holding(_TO)
MOVE_ENDS = _holding(_either("from von de da van desde origen origine? pick_?up"))

_FACILITY = _either(
    "facility facilities machines? departments? dept stations? "
    "work_?stations? work_?cent(?:er|re)s? "
    "wc resources? equipment cells? rooms? locations? nodes? vertex maschinen? anlage arbeitsplatz "
    "abteilung maquinas? poste(?:_de_(?:charge|travail))? macchina reparto work_?ctr 设备"
)
FACILITY = rf"{_FACILITY}(?: (?:name|id|no|nr|code|number))?"
_END = "|".join(meaning for pair in ENDS for meaning in pair)
WHOLE_END = (
    rf"(?:{_END})(?: {_FACILITY})?(?: (?:name|id|no|nr|code|number))?|{_FACILITY} (?:{_END})"
)
WHOLE_END += rf"|(?:{_FACILITY}|activity|level|var) ?[012abijuv]"
RESOURCE = r"(?:org )?resources?(?: (?:name|id))?"
SOME_FACILITY = _holding(_FACILITY)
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
# A length, in whole and in part, a width, and a size.
SIZES = (
    rf"{_OWN}{_LENGTH}{_UNIT}",
    rf"(?:\w+ )?{_LENGTH}(?: in)?(?: \w{{1,6}})?|{_LENGTH} (?:of|along|de|"
    rf"der) .*|\w{(3,)}(?:lange|lengte)",
    rf"(?:\w+ )?{_WIDTH}(?: in)?(?: \w{{1,6}})?",
    r"(?:\w+ )?sizes?(?: in)?(?: \w{1,6})?",
)

_TOTAL = _either(
    r"(?:sub|grand)?totals? totale[sn]? totaux totaal totalt \w*summe sum sums summa suma somme "
    r"somma soma \w*gesamt\w* \w*ergebnis razem celkem итого всего 合计 总计 合計 総計 σ ∑"
)
TOTAL = rf"{_holding(_TOTAL)}|all|alle|overall|margins?"
ONE_THING = _either("trip load move movement pallet")  # It may count them, or name one.
WEIGHT = _holding(_either("weights? wt gewicht mass kg"))
_AMOUNT = _either(
    r"(?:material)?flows? weights? w wt trips loads moves movements volumes? vol quantity "
    "quantities qty amount value counts? frequency freq demand production pallets units pieces pcs "
    r"parts tons tonnes traffic throughput transfers intensity (?:material)?fluss anzahl fahrten "
    r"(?:jahres|transport)?(?:menge|bedarf) stuck(?:zahl)? transporte paletten gewicht flujo "
    "cantidad viajes volumen demanda flux quantite flusso quantita fluxo quantidade aantal поток "
    "aantal_ritten pezzi количество 流量 数量 年?产量"
)
_PERIOD = _either(
    "day week month year shift hour yr wk mo h tag woche monat jahr dia semana mes ann?o jour "
    "semaine mois an annuel(?:le)? giorno settimana mese dag jaar"
)
_OF_AMOUNT = _either(
    "total annual yearly monthly weekly daily material (?:no|number)_of production order part"
)
WHOLE_FLOW = rf"(?:{_OF_AMOUNT} ){{0,2}}{_AMOUNT}(?: (?:(?:per|a|pro|je|por|par|al) )?{_PERIOD})?"
WHOLE_FLOW += rf"|{ONE_THING} count|unit loads"
FLOW = _holding(rf"(?:{_AMOUNT}|{ONE_THING}|\w*(?:flows?|fluss|menge|bedarf)|\w*stuck\w*)")
FLOW_OF_A_PERIOD = rf"(?={FLOW}$).* (?:per|a|each) {_PERIOD}"
FLOW_OF_A_PERIOD += r"|(?:avg|average|mean|unit) (?:\w+ )?(?:flows?|trips|loads)"
COST = _holding(_either("costs? price rate kosten preis prix precio prezzo eur usd"))
WHOLE_COST = _either("costs? weights? values? penalty penalties price kosten")
MIDDLE = _either("k middle mid between cent(?:er|re) via")
OUTER = _either("i j left right from to first last one other start end end_?[12ab]")
EFFORT = _holding(
    _either(r"times? \w*zeit duration dauer min mins minutes sec seconds hours hrs setup cycle "
            "scrap yield")
)  # fmt: skip
UNITS = _holding(_either("units? uom einheit unite unidad"))
_SPELLINGS = (
    r"m|met(?:er|re)s?", "cm", "mm", "km", "ft|feet|foot", "in|inch(?:es)?", "yd", "kg", "g",
    "lbs?",
    "t|tons?|tonnes?", "pcs?|pieces?|ea|each|units?|stk", "pal|pallets?", "box(?:es)?", "trips?",
    "l|lit(?:er|re)s?", "day|daily", "week|weekly", "month|monthly", "year|yearly|annual", "shift",
)  # fmt: skip
PER_ITEM = "unit each avg average mean batch lot size price per_(?:unit|piece|part|trip|load|move)"
PER_ITEM = _holding(_either(PER_ITEM))
MASTER_DATA = _either("plant werk site version rev revision")
IDENTIFIER = _either(
    r"(?:.*_)?(?:id|ids|no|nr|num|number|code|key|ref|index|idx|pos) # № unnamed_\d+ row line "
    "label edge record entry order ticket job"
)
WHOLE_MOMENT = r"(?:(?:start|end|complete|completion|finish|event|scan|time) )?"
WHOLE_MOMENT += _either("date time timestamp date_?time time_stamp datum uhrzeit zeitstempel")
WHOLE_MOMENT += "|start|end|started|finished|completed|beginn?|ende"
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
    r"notes? comments? remarks? (?:.*_)?description bemerkung(?:en)? kommentar x y lat lon colou?r "
    "reasons? why status importance lifecycle.*"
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
    r"family|(?:(?:work|shop|production|job)_?)?orders?|wo|lot|case(?:_concept)?|\w*auftrag|"
    r"teil|produkt|artikel|pieza|producto|produit|piece|prodotto|(?:codice_)?articolo|零件)"
    r"(?:_?(?:name|id|no|nr|number|code|type|family|nummer))?"
)
_ROUTE = _either(
    r"routes? routings? sequences? path process(?:es)? operations steps machines stations "
    r"\w*folge arbeitsplan ruta secuencia gamme percorso"
)
WHOLE_ROUTE = rf"(?:(?:{_FACILITY}|part|product|process|processing|operations?) )?{_ROUTE}"
WHOLE_ROUTE += "|process flow|sequence of (?:operations|machines|departments)"
ROUTE = rf"(?:\w+ )?{_ROUTE}(?: of \w+)?|process flow"
ACTIVITY = _either("operations? op steps? stage stop activity concept task vorgang") + "(?: name)?"
PLACE = _either("place position order sequence seq rank")
ROOM = r"(?:min |minimum )?(?:room|value|distance|gap|position|place)\b.*"
EVENT = _either("activity concept task") + "(?: name)?"
_STEP = "steps? op ops operations? seq sequence stage stop schritt avo vorgang paso etape 工序号?"
_STEP = _either(_STEP)
STEP = rf"{_STEP}(?: (?:no|nr|number|seq|sequence|order))?|order|position"
SOME_STEP = _holding(_STEP)
REMARK = _either("notes? comments? remarks? reasons? why description bemerkung(?:en)? kommentar")
NUMBERED_STEP = rf"(?:{_STEP}|{_FACILITY}|process|route|s) ?(\d+)"
NUMBERED_STEP += rf"|(\d+)(?:st|nd|rd|th)?(?: {_STEP}| {_FACILITY})?"

METRES = {
    unit: Fraction(size)
    for unit, size in {
        "mm": "0.001", "cm": "0.01", "m": "1", "in": "0.0254", "ft": "0.3048", "yd": "0.9144"
    }.items()
}  # fmt: skip
_SPELT_OUT = {
    "mm": "millimet(?:er|re)s?", "cm": "centimet(?:er|re)s?", "m": "met(?:er|re)s?",
    "in": "inch(?:es)?", "ft": "feet|foot", "yd": "yards?",
}  # fmt: skip
LENGTH_UNIT = f"(?:{'|'.join([*METRES, *_SPELT_OUT.values()])})"
_CARRIED = _either(
    "trips loads moves movements transfers pallets pieces pcs units parts boxes batches kg t tons "
    "tonnes lbs fahrten paletten stück"
)


@lru_cache(maxsize=1 << 14)
def words(heading: str) -> str:
    """Without units in brackets, accents and punctuation: "UnitLänge (m):" is "unit lange"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"(?<=\w) ?[#№]", " no ", heading[:100]))
    bare = "".join(
        c for c in unicodedata.normalize("NFD", key(spaced)) if not unicodedata.combining(c)
    )
    return " ".join(re.sub(r"[(\[].*?[)\]]|[\W_]", " ", bare).split()) or key(heading[:100])


def means(heading: str, *meanings: str) -> bool:
    return any(re.fullmatch(meaning, words(heading)) for meaning in meanings)


def length_rank(heading: str) -> int | None:
    """Its place among SIZES; None if it heads no floor space."""
    if re.fullmatch(r"l ?[(\[]\w+[)\]]", key(heading)):
        return 0
    if means(heading, _NO_FLOOR_SPACE) or _AREA_OR_TIME.search(heading.lower()):
        return None
    return next((at for at, meaning in enumerate(SIZES) if means(heading, meaning)), None)


def unit_of(text: str) -> tuple[str, ...]:
    """In one spelling, such as pallets per day. Empty if it is no unit."""
    parts = [part for part in words(text).split() if part != "per"]
    units = [next((own for own in _SPELLINGS if re.fullmatch(own, part)), "") for part in parts]
    return tuple(units) if all(units) else ()


def length_unit(heading: str) -> str:
    """The one that ends it, as METRES spells it; or else nothing."""
    last = re.sub(r"[\W_]+", " ", key(heading)).strip().rpartition(" ")[2]
    return next(
        (unit for unit, own in _SPELT_OUT.items() if re.fullmatch(f"{unit}|{own}", last)), ""
    )


def flow_unit(heading: str) -> str:
    """Such as "trips/week", from "Trips per week" or "Flow (trips/week)"; or else nothing."""
    text = " ".join(re.sub(r"[_()\[\]]", " ", key(heading[:200])).replace("/", " per ").split())
    found = re.findall(rf"(?<!per )\b({_CARRIED})(?: (?:per|a|each|pro|je) ({_PERIOD}))?\b", text)
    return "/".join(filter(None, found[-1])) if found else ""


def describes(heading: str) -> bool:
    """Whether it heads something about each row, which is neither a facility nor a flow."""
    return means(heading, *SIZES, IDENTIFIER, MOMENT, PROPERTY, PER_ITEM)
