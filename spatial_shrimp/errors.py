"""The one error that a user can mend, and help in wording it."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the cause and the mend, and is shown without a traceback."""


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest right name, or lists the names when none is near."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    near = difflib.get_close_matches(name.casefold(), by_folded, n=1)
    if near:
        return f"Did you mean '{by_folded[near[0]]}'?"
    return f"The names are: {some(by_folded.values(), most=25)}."


def some(items: Iterable[object], most: int = 8) -> str:
    """A list short enough for a message: "3, 7, 9 and 12 more"."""
    words = [str(item) for item in items]
    rest = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest


def counted(number: int, noun: str) -> str:
    """A number with its noun: "1 site", "2 sites"."""
    return f"{number:,} {noun}" + ("" if number == 1 else "s")
