"""`where`: conditions that choose rows, in every input that has their column."""

import operator
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from difflib import SequenceMatcher

import numpy as np

from spatial_shrimp.common import Bools, natural_order
from spatial_shrimp.errors import InputError, some, suggest
from spatial_shrimp.io.samples.dates import find_column
from spatial_shrimp.io.samples.names import SPECIES, spaced
from spatial_shrimp.io.tables.columns import fold
from spatial_shrimp.io.tables.table import Table

_CONDITION = re.compile(r"\s*(.+?)\s*(!=|>=|<=|==|=|>|<)\s*(.*?)\s*", re.DOTALL)
_COMPARISONS = {">": operator.gt, ">=": operator.ge, "<": operator.lt, "<=": operator.le}
_PLAIN_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)")


@dataclass(frozen=True)
class Condition:
    column: str
    sign: str
    value: str

    @classmethod
    def parse(cls, text: str) -> "Condition":
        parts = _CONDITION.fullmatch(text)
        if not parts:
            raise InputError(f"`where` takes COLUMN=VALUE, such as year=2012, not '{text}'.")
        column, sign, value = parts.groups()
        if sign in _COMPARISONS and not _PLAIN_NUMBER.fullmatch(value):
            raise InputError(f"In `where='{text}'`, {sign} must be followed by a number.")
        return cls(column, sign.replace("==", "="), value)

    def __str__(self) -> str:
        return f"{self.column}{self.sign}{self.value}"

    def column_in(self, table: Table) -> str | None:
        """As `bed.type`, a condition is for one input alone."""
        own = self.column.removeprefix(table.source.option.replace("-", "_") + ".")
        return find_column(table, self.column) or find_column(table, own)

    def values(self, found: Collection[str]) -> dict[str, str]:
        """Each value as it is compared, and as it was typed."""
        # A value may itself hold a comma, as in "Abra alba (Wood, 1802)".
        whole = comparable(self.value) in found
        values = [self.value] if whole else re.split(r",(?![^(]*\))", self.value)
        return {comparable(it.strip().strip("'\"")): it.strip() for it in values}

    def test(self, table: Table, column: str) -> Bools:
        """Which rows meet it. That none does is an error."""
        if self.sign in _COMPARISONS:
            met = _COMPARISONS[self.sign](table.numbers(column), float(self.value))
        else:
            codes, labels = table.coded(column)
            found = [comparable(label) for label in labels]
            wanted = self.values(found)
            met = np.array([(it in wanted) == (self.sign == "=") for it in found], bool)[codes]
        if not met.any():
            raise InputError(
                f"`where='{self}'` matches no row of {table.name}. "
                f"{_values_found(table, column, self.value)}"
            )
        return np.asarray(met)


class Where:
    """The conditions of one call. Filter each input with it, and then `check` it."""

    def __init__(self, conditions: Iterable[str] | None = None) -> None:
        self.conditions = [Condition.parse(text) for text in conditions or ()]
        self._used: dict[Condition, list[tuple[Table, str]]] = {}
        self._seen: dict[str, list[str]] = {}

    def on(self, table: Table) -> dict[Condition, str]:
        """The conditions that concern this table, each with the table's column."""
        self._seen[table.name] = [*self._seen.get(table.name, []), *table.columns]
        found = {it: column for it in self.conditions if (column := it.column_in(table))}
        for condition, column in found.items():
            self._used.setdefault(condition, []).append((table, column))
        return found

    def filter(self, table: Table) -> Table:
        """The rows that meet every condition whose column the table has."""
        conditions = self.on(table)
        if not conditions:
            return table
        chosen = table.select(meeting(table, conditions))
        table.source.note(
            f"{table.name}: {len(chosen):,} of {len(table):,} rows have {spell(conditions)}."
        )
        return chosen

    def check(self) -> None:
        """Refuse a column that was in no input, and warn of such a value. It may be misspelt."""
        for condition in self.conditions:
            if condition not in self._used:
                raise InputError(self._not_found(condition))
            _warn_of_like_names(condition, *self._used[condition][0])
            if not (condition.sign == "!=" or "," in condition.value):
                continue
            (table, column), *_ = used = list(dict.fromkeys(self._used[condition]))
            found = {comparable(it) for own, name in used for it in own.coded(name)[1]}
            absent = [it for key, it in condition.values(found).items() if it and key not in found]
            if absent:
                table.source.warn(
                    f"`where='{condition}'` names {some(absent)}, which no row of {table.name} "
                    f"has. {_values_found(table, column, absent[0])}"
                )

    def misspelling(self) -> str:
        """A sentence on a column that has not been found so far, but is like one that was."""
        problems = (self._not_found(it) for it in self.conditions if it not in self._used)
        return next((it for it in problems if "Did you mean" in it), "")

    def _not_found(self, condition: Condition) -> str:
        columns = [name for names in self._seen.values() for name in names]
        return (
            f"`where='{condition}'` names a column that is not in {' or '.join(self._seen)}. "
            f"{suggest(condition.column, columns)}"
        )


def _warn_of_like_names(condition: Condition, table: Table, column: str) -> None:
    """A species is often also recorded with its author, with "juv." or "cf.", or misspelt."""
    if condition.sign != "=" or not SPECIES.search(spaced(column)):
        return
    labels = table.coded(column)[1]
    wanted = condition.values(list(map(comparable, labels)))
    others = (it for it in labels if comparable(it) not in wanted)
    if more := [it for it in others if any(_is_like(it, name) for name in wanted.values())]:
        table.source.warn(
            f"`where='{condition}'` leaves out {some(more, 4)} in {table.name}. If that is the "
            "same animal, add it after a comma."
        )


def _is_like(label: str, name: str) -> bool:
    """Whether the label holds the name, or differs from it by a slip in one long word."""
    ours, theirs = spaced(name), spaced(label)
    if ours and f" {ours} " in f" {theirs} ":
        return True
    if ours.count(" ") != theirs.count(" "):
        return False
    odd = [(a, b) for a, b in zip(ours.split(" "), theirs.split(" "), strict=True) if a != b]
    if len(odd) != 1 or not "".join(odd[0]).isalpha():
        return False
    return max(map(len, odd[0])) >= 5 and SequenceMatcher(None, *odd[0]).ratio() > 0.82


def meeting(table: Table, conditions: dict[Condition, str]) -> Bools:
    """Which rows meet all the conditions. That none does is an error."""
    met = np.ones(len(table), bool)
    for done, (condition, column) in enumerate(conditions.items()):
        both = met & condition.test(table, column)
        if not both.any():
            raise InputError(
                f"`where='{condition}'` matches none of the rows of {table.name} that have "
                f"{spell(list(conditions)[:done])}. "
                f"{_values_found(table.select(met), column, condition.value)}"
            )
        met = both
    return met


def spell(conditions: Iterable[Condition]) -> str:
    return " and ".join(map(str, conditions))


def comparable(label: str) -> str:
    """Case and spaces mean nothing in a value, and 7, 07 and 7.0 are one number."""
    if label.isdigit():
        return label.lstrip("0") or "0"
    if label.isalnum() and label.isascii():
        return label.lower()
    return f"{float(label):.15g}" if _PLAIN_NUMBER.fullmatch(label) else fold(label)


def _values_found(table: Table, column: str, wanted: str) -> str:
    labels = sorted((it or "a blank" for it in table.coded(column)[1][:5000]), key=natural_order)
    near = suggest(wanted, labels) if len(labels) > 12 else ""
    hint = f" {near}" if near.startswith("Did") else ""
    return f"The values of '{column}' there are {some(labels, 12)}.{hint}"
