"""Choosing among the sheets of a workbook, or the layers of a GIS file."""

from collections.abc import Callable, Sequence

from siting._files.formats.file import File
from siting._model.errors import InputError, a_few, did_you_mean
from siting._reading import names
from siting._reading.table import flag

_USUAL = {
    "clients": names.CLIENT,
    "facilities": names.FACILITY | {"stores", "depots", "candidates"},
    "network": frozenset({"roads", "edges", "links", "streets", "ways"}),
    "junctions": frozenset({"nodes", "vertices", "junction"}),
    "distances": frozenset({"matrix"}),
    "assignments": frozenset({"assignment", "today", "plan"}),
}


def chosen_part(
    file: File,
    titles: Sequence[str],
    noun: str,
    wanted: str | None,
    has_table: Callable[[str], bool],
) -> str:
    """The part that is asked for, or named after the table, or else the only one with a table."""
    by_spelling = {names.squeezed(title): title for title in titles}
    if wanted in titles:
        return str(wanted)
    if found := by_spelling.get(names.squeezed(wanted or file.role)):
        return found
    usable = [] if wanted else [one for one in titles if len(titles) == 1 or has_table(one)]
    if len(usable) > 1:
        usable = [one for one in usable if names.squeezed(one) in _USUAL[file.role]]
    if len(usable) == 1:
        return usable[0]
    is_alone = noun == "sheet" and file.sharing_roles == [file.role]
    otherwise = f", or with {flag('sheet')}" if is_alone else ""
    hint = did_you_mean(wanted, titles) if wanted else ""
    raise InputError(
        f"{file.path} has the {noun}s {a_few(titles, 10)}.{hint} Say which holds the {file.role} "
        f"after a #, as in {file.path.name}#{titles[-1] if titles else noun}{otherwise}."
    )
