"""Reading a page without a browser."""

import base64
import html
import json
import re
import zlib

import numpy as np


def text_of(path):
    page = path.read_text(encoding="utf-8")
    return " ".join(page[page.index("<main>") : page.index("</main>")].split())


def card(page, name):
    return re.search(f'<section[^>]* id="{name}">.*?</section>', page)[0]


def words(markup):
    return " ".join(html.unescape(re.sub("<style>.*?</style>|<[^>]*>", " ", markup)).split())


def rows(page, name):
    """The figure of each row of a chart, by the row's name."""
    found = re.findall(
        'class="name">(.*?)</span> <span class="figure">(.*?)</span>', card(page, name)
    )
    return {words(label): words(figure) for label, figure in found}


def cells(page, name):
    """The rows of a table, without its headings."""
    found = re.findall("<tr>(.*?)</tr>", card(page, name).partition("<tbody>")[2])
    return [[*map(words, re.findall("<td.*?</td>", row))] for row in found]


def tips(page, name):
    return [*map(html.unescape, re.findall('data-tip="(.*?)"', card(page, name)))]


def scene_of(path):
    packed = re.search('id="scene"[^>]*>([^<]*)', path.read_text(encoding="utf-8"))[1]
    return json.loads(zlib.decompress(base64.b64decode(packed)))


def points(scene, steps):
    """As coordinates again, in degrees if the map is of the globe."""
    cells = np.cumsum([steps["x"], steps["y"]], axis=1).T
    x, y = (scene["origin"] + scene["step"] * cells).T
    if scene["mercator"]:
        x, y = 360 * x, np.degrees(np.arctan(np.sinh(2 * np.pi * y)))
    return np.column_stack([x, y])


def lines(scene, steps):
    return np.split(points(scene, steps), np.cumsum(steps["sizes"])[:-1])


def looks(scene, layer):
    """The style of each client, by name."""
    styles, classes = (scene["layers"][layer][part] for part in ("styles", "classes"))
    named = zip(scene["clients"]["names"], classes, strict=True)
    return {name: styles[index] for name, index in named if index >= 0}
