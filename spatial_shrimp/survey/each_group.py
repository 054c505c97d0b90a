"""Running one estimate for each year or place, where a thin group must not stop the rest."""

from collections.abc import Callable, Mapping
from typing import Protocol, TypeVar

from spatial_shrimp.common import Progress, no_progress
from spatial_shrimp.errors import InputError, some
from spatial_shrimp.survey.groups import MAX_GROUPS, Group


class _Warns(Protocol):
    @property
    def warnings(self) -> tuple[str, ...]: ...


Part = TypeVar("Part")
Result = TypeVar("Result", bound=_Warns)


def each_group(
    parts: Mapping[Group, Part],
    estimate: Callable[[Part], Result],
    progress: Progress = no_progress,
) -> tuple[dict[Group, Result], tuple[str, ...]]:
    """The results, and every warning once with its groups. Fails only if every group does."""
    if not 0 < len(parts) <= MAX_GROUPS:
        raise InputError(
            f"There are {len(parts):,} groups, and there must be from 1 to {MAX_GROUPS:,}. "
            "Group by a column such as the year or the place."
        )
    results: dict[Group, Result] = {}
    warned: dict[str, list[Group]] = {}
    failed: dict[str, list[Group]] = {}
    for done, (group, part) in enumerate(parts.items(), 1):
        try:
            results[group] = estimate(part)
        except InputError as error:
            failed.setdefault(str(error), []).append(group)
        else:
            for warning in results[group].warnings:
                warned.setdefault(warning, []).append(group)
        progress(done / len(parts))
    if not results:
        raise InputError(" ".join(_prefixed(failed)[:3]))
    left_out = {f"Left out. {problem}": groups for problem, groups in failed.items()}
    return results, (*_prefixed(left_out), *_prefixed(warned))


def _prefixed(messages: Mapping[str, list[Group]]) -> list[str]:
    return [
        message if groups == [None] else f"{some(groups, 20)}: {message}"
        for message, groups in messages.items()
    ]
