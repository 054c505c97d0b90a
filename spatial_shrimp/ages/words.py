"""Words that the reports on ages, mortality and lengths share."""

from collections.abc import Sized

from spatial_shrimp.groups import Group


def group_cell(group: Group) -> dict[str, str]:
    """The first cell of a table's row, if there are groups."""
    return {} if group is None else {"Group": group}


def first_shown(groups: Sized, most: int) -> str:
    """A sentence for the caption of a figure that has no room for every group."""
    return f" The first {most} groups are shown." if len(groups) > most else ""
