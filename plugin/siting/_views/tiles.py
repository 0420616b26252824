"""Street tiles: the one thing that a page may load, and only when it is asked to."""

import re
from typing import NamedTuple

from siting._model.errors import InputError

_ADDRESS = re.compile(r"(https?://[A-Za-z0-9.-]+(?::\d+)?)/\S*")


class Tiles(NamedTuple):
    url: str
    origin: str  # the one server that the page may ask
    credit: str
    link: str | None = None
    needs_server: bool = False  # whether it refuses a page that is opened from a file


_OPENSTREETMAP = Tiles(
    "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
    "https://tile.openstreetmap.org",
    "© OpenStreetMap contributors",
    "https://www.openstreetmap.org/copyright",
    needs_server=True,
)


def chosen_tiles(tiles: bool | str, credit: str | None) -> Tiles | None:
    """None, OpenStreetMap's for True, or those at an address that has {z}, {x} and {y} in it."""
    if isinstance(tiles, bool):
        if credit:
            raise InputError(
                "tile_credit goes with tiles from an address of your own. Give that address "
                "(--tile-url), or leave the credit out."
            )
        return _OPENSTREETMAP if tiles else None
    address = _ADDRESS.fullmatch(tiles) if isinstance(tiles, str) else None
    if not address or set(re.findall(r"{(.*?)}", tiles)) != {"z", "x", "y"}:
        raise InputError(
            f"{tiles!r} is no address of tiles. Give one with {{z}}, {{x}} and {{y}} and no other "
            "placeholder, such as https://tiles.example.org/{z}/{x}/{y}.png."
        )
    if not credit:
        raise InputError(
            "Tiles are shown with their maker's credit. Give it with --tile-credit (tile_credit= "
            "in Python)."
        )
    return Tiles(tiles, address[1], credit)
