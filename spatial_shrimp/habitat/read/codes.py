"""Which wetland codes are marsh, water or neither."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass

import pandas as pd

from spatial_shrimp.errors import InputError, some, suggest
from spatial_shrimp.habitat.model.painting import WETLAND_KINDS
from spatial_shrimp.habitat.model.regimes import COUNTED, FLOODING, USUAL, flooding_of
from spatial_shrimp.io.parameters import load_preset, read_parameters
from spatial_shrimp.io.source import Source
from spatial_shrimp.io.tables.read import read_table

CODE_SETS = {"nwi": "wetland-codes", "ccap": "ccap-codes"}
CCAP_NUMBERS = {str(number) for number in range(26)}

Patterns = Mapping[str, str]
"""Each pattern of codes, with its kind."""


@dataclass(frozen=True)
class _CodeFile:
    marsh: tuple[str | int, ...] = ()
    water: tuple[str | int, ...] = ()
    other: tuple[str | int, ...] = ()

    def patterns(self) -> dict[str, str]:
        return {str(code): kind for kind, codes in asdict(self).items() for code in codes}


class WetlandCodes:
    """The user's own patterns, and then those of a set of codes."""

    def __init__(
        self, own: Patterns | None = None, code_set: str = "nwi", regimes: str = USUAL
    ) -> None:
        self.own, self.code_set = dict(own or {}), code_set
        self._preset = load_preset(CODE_SETS[code_set], _CodeFile).patterns()
        self._counted = COUNTED[regimes]

    def stands_for(self, code: str) -> str | None:
        """A code's kind, however often it floods."""
        return _best_match(code, self.own) or _best_match(code, self._preset)

    def kind(self, code: str) -> str | None:
        if own := _best_match(code, self.own):
            return own
        kind, flooding = _best_match(code, self._preset), flooding_of(code)
        if kind and flooding and flooding not in self._counted.get(kind, FLOODING):
            return "other"
        return kind

    def kinds(self, codes: Iterable[str], source: Source) -> dict[str, str]:
        """Each code's kind. One that nobody has explained might be marsh, so it is not guessed."""
        found = {code: self.kind(code) for code in sorted(codes)}
        unknown = some(f"'{code}'" for code, kind in found.items() if kind is None)
        if unknown and "marsh" not in self.own.values():
            ccap = found.keys() <= CCAP_NUMBERS and "18" in found
            raise InputError(
                f"{source.name} has codes that are not known: {unknown}. Say what they are with "
                "`marsh` and `water`, or with a `mapping` file, or choose another `code_column`."
                + (" If this is NOAA's C-CAP land cover, give `code_set='ccap'`." if ccap else "")
            )
        for pattern, kind in self.own.items():
            if kind == "marsh" and not any(_best_match(code, {pattern: kind}) for code in found):
                source.warn(f"{source.name} has no code '{pattern}'. {suggest(pattern, found)}")
        return {code: kind or "other" for code, kind in found.items()}

    def explain(self, areas: pd.DataFrame, source: Source) -> pd.DataFrame:
        """Add what each code stands for and how it floods, and warn of those in doubt."""
        codes = areas["code"]
        areas = areas.assign(stands_for=codes.map(self.stands_for), flooding=codes.map(flooding_of))
        if unknown := _listed(areas[areas["stands_for"].isna()]):
            source.warn(f"{source.name}: {unknown} counted as neither marsh nor water.")
        if self.code_set == "ccap":
            usual = codes.map(lambda code: _best_match(code, self._preset))
            for kind in ("marsh", "water"):
                if odd := _listed(areas[(areas["kind"] == kind) & (usual.fillna(kind) != kind)]):
                    source.warn(
                        f"{source.name}: {odd} counted as {kind}, as you asked. In C-CAP, salt "
                        "marsh is 18, and water is 19, 21 and 23. Class 22 is freshwater plants."
                    )
        return areas


def _listed(areas: pd.DataFrame) -> str:
    """The largest first, so that a short list leaves out only the least."""
    rows = areas[areas["area_ha"] > 0].sort_values("area_ha", ascending=False, kind="stable")
    return some(f"'{it.code}' ({it.area_ha:,.2f} ha)" for it in rows.itertuples())


def read_mapping(source: Source) -> dict[str, str]:
    """A TOML file in the preset's form, or a table of `code` and `habitat`."""
    if source.path.suffix.lower() == ".toml":
        return read_parameters(source, _CodeFile).patterns()
    table = read_table(source)
    code = table.column(None, "code", "attribute", "value", *table.columns[:1])
    others = [name for name in table.columns if name != code]
    kind = table.column(None, *(n for n in ("habitat", "kind", *others[:1]) if n != code))
    table, plain_words = table.drop_blank(code, kind), WetlandCodes()
    if plain_words.kind(kind):
        raise InputError(f"{table.name} has no column names. Add the first line: code,habitat")
    patterns: dict[str, str] = {}
    for index, (name, word) in enumerate(zip(table.labels(code), table.labels(kind), strict=True)):
        meant = plain_words.kind(word)
        if meant is None:
            raise table.error(index, kind, f"'{word}' must be one of: {some(WETLAND_KINDS)}.")
        if patterns.setdefault(str(name), meant) != meant:
            raise table.error(index, kind, f"an earlier row gives '{name}' another class.")
    return patterns


def _best_match(code: str, patterns: Patterns) -> str | None:
    def fits(pattern: str) -> bool:
        expression = ".*".join(re.escape(part) for part in _fold(pattern).split("*"))
        return bool(re.fullmatch(expression, _fold(code)))

    fitting = [pattern for pattern in patterns if fits(pattern)]
    if not fitting:
        return None
    return patterns[max(fitting, key=lambda it: (len(it.replace("*", "")), "*" not in it, it))]


def _fold(code: str) -> str:
    return " ".join(code.replace("_", " ").casefold().split())
