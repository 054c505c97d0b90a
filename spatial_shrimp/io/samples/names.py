"""What a column's name says that it holds. Each pattern is for a name that has been `spaced`."""

import re
import unicodedata
from functools import lru_cache

from spatial_shrimp.io.tables.table import Table


@lru_cache(maxsize=4096)
def spaced(name: str) -> str:
    """A name as lower-case words: "eventID" is "event id", and "Size_class" is "size class"."""
    parted = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", name))
    return " ".join(re.findall(r"[^\W_]+", parted.casefold()))


def named(table: Table, pattern: re.Pattern[str]) -> list[str]:
    """The table's columns whose names fit."""
    return [column for column in table.columns if pattern.search(spaced(column))]


def _any_word(words: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{words})\b")


_ID = r"(?: ?(?:id|no|nr|num|number|code|name|key|label))?"


def without_id(name: str) -> str:
    """Both "StationID" and "station_no" are "station"."""
    return re.sub(rf"{_ID}$", "", spaced(name), count=1)


YEAR_NAMES = ("year", "yr", "jaar", "jahr", "année", "annee", "año", "anno", "år")
YEAR = _any_word(r"\w*year|yr|yyyy|season|survey|campaign")
DATE = _any_word(r"\w*date|datetime|timestamp|yyyymmdd|datum|fecha|dato")
NOT_WHEN_SAMPLED = _any_word(
    "class|birth|cohort|entered|entry|modified|updated?|edited|created|identified|processed|"
    "sorted|analy[sz]ed|established|published|planted|seeded|expir\\w+"
)

OCCASION = re.compile(
    rf"^(?:month|season|quarter|period|visit|round|survey|cruise|campaign|trip|gear(?: ?type)?|"
    rf"occasion|week|day|doy|julian day|yy|time ?point|treatment|"
    rf"method|sampling ?(?:protocol|method|gear)|device){_ID}$"
)
"""Rows that differ in one of these were not taken as one sample."""
SAMPLE = re.compile(rf"^(?:(?:field )?sample|samp|event|haul|tow|trawl|grab|monster|probe){_ID}$")
REPLICATE = re.compile(
    rf"^(?:replicate|rep|repl|replica|duplicate|duplo|sub ?sample|sub ?plot|quadrat|quad|core|"
    rf"frame|throw|drop){_ID}$"
)
PLACE = re.compile(
    rf"^(?:(?:sampling ?)?(?:site|station|location|locality)|stn|sta|plot|point|waypoint|transect|"
    rf"estaci[oó]n|stazione|locatie){_ID}$"
)

SPECIES = re.compile(
    rf"^(?:species|spp?|taxon|taxa|soort|art|esp[eè]ce|especie|organism|aphia|tsn|itis|spec|"
    rf"(?:scientific|sci|common|com|latin|vernacular|accepted|valid) ?name|species \w+){_ID}$"
)
PART = re.compile(
    r"^(?!.*\b(?:mean|median|avg|average|min|max|grain|mesh|sample|quadrat|core|tow|haul|"
    r"transect|tide|tidal|plot|gear)\b).*\b(?:size|size(?:class|cat|group)|length|shell height|"
    r"(?:len|lngt|sh|cl) (?:bin|class|mm|cm)|talla|taille|lengte|carapace|age|"
    r"stage|lifestage|sex|maturity|layer|slice|horizon|fraction|sieve|cohort|year class|"
    r"depth (?:class|interval|band|section))\b|^mesh(?: size)?(?: \w?m)?$"
)
"""What tells apart the rows of one sample, other than the species."""
REMARK = _any_word(
    "notes?|comments?|remarks?|observers?|crew|counter|initials|recorded by|photo|time|source|"
    "who|surveyor|diver|recorder|analyst"
)

COUNT_NAMES = (
    "burrows", "count", "individualCount", "counts", "burrow_count", "abundance", "organismQuantity"
)  # fmt: skip
AMOUNT = _any_word(
    r"burrows?|holes?|\w*counts?|cnt|n|num|number|abundance|density|dens|catch|cpue|total|"
    r"quantity|individuals|ind|biomass|afdm|shrimps?|clams?|cockles?|oysters?|mussels?|scallops?"
)
# These may also name an animal's serial number, or the size of the haul that it came from.
_PERHAPS_COUNTS = re.compile(
    r"(n|no|nr|nb|num|numbers?|counts?|cnt|freq\w*|total|tot|tally|catch|abundance|qty|quantity)?"
    r"(of)?(animals|individuals|indiv|ind|shrimps?|fish|measured|caught|counts?|atlength|atlngt)?"
    r"|hlnoatlngt"
)
MEASURE = _any_word(
    r"mean|median|avg|average|length|size|depth|height|elevation|salinity|temp\w*|ph|percent\w*|"
    r"pct|ratio|age|mud|oxygen"
)
"""A quantity that does not add up over rows, and is not 0 where there is no row."""


def may_be_a_count(column: str) -> bool:
    """Whether a table of animals or of lengths might use this name for their number."""
    return bool(_PERHAPS_COUNTS.fullmatch(re.sub(r"[\W_]", "", column.casefold())))
