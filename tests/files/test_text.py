"""A text file reads the same however it was saved, or is refused with the cause."""

import gzip
import re
import unicodedata

import pytest

from siting import InputError
from siting._reading import limits
from tests.files.reading import read, trips

CLEAN = "client,facility,distance\nZürich,007,1250.5\nZürich,012,30\nGenève,007,0.25\n"
TRIPS = {("Zürich", "007"): 1250.5, ("Zürich", "012"): 30, ("Genève", "007"): 0.25}
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
HEADER, BODY = CLEAN.split("\n", 1)

FORMS = {
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", "|"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": EUROPEAN,
    "thousands points": EUROPEAN.replace("1250", "1.250"),
    "thousands spaces": EUROPEAN.replace("1250", "1\u202f250"),
    "thousands commas": CLEAN.replace("1250.5", '"1,250.5"'),
    "declared separator": "sep=;\n" + EUROPEAN,
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.rstrip(),
    "capitals": HEADER.upper() + "\n" + BODY,
    "other names": "Origin ID,DestinationName,Travel time (min)\n" + BODY,
    "blank rows": "\n\n" + CLEAN.replace("\n", "\n\n,,\n"),
    "title": "Trips, March 2024\n\n" + CLEAN,
    "padded title": "Trips;;\nSource:;survey;\n;;\n" + EUROPEAN,
    "wide title": "Trips, by car, 2024\n" + CLEAN,
    "comments": "# from, to, km\n" + CLEAN + "# end\n",
    "note below": CLEAN + "\nSource: the survey\n",
    "spaces after commas": CLEAN.replace(",", ", "),
    "spaces before quotes": CLEAN.replace(",007", ', "007"'),
    "excel text cells": CLEAN.replace("007", '="007"'),
    "empty columns": "".join(f",{line},\n" for line in CLEAN.splitlines()),
    "commas after the data": HEADER + "\n" + BODY.replace("\n", ",\n"),
    "repeated header": CLEAN.replace("Genève", HEADER + "\nGenève"),
    "split accents": CLEAN.replace("Zürich", unicodedata.normalize("NFD", "Zürich"), 1),
    "gzip": gzip.compress(CLEAN.encode()),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_one_table(saved, form):
    assert trips(distances=saved(FORMS[form])) == TRIPS


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *((one, "Zürich Genève") for one in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        *((one, "Zürich Genève Besançon") for one in ("cp1252", "mac_roman", "cp850")),
        ("cp1250", "Łódź Gdańsk Płock"),
        ("cp1251", "Москва Новосибирск Екатеринбург Казань"),
        ("cp1251", "Тула Омск"),
        ("cp1253", "Αθήνα Πάτρα Λάρισα"),
        ("gbk", "北京 上海"),
        ("big5", "台北 高雄 台中"),
        ("cp949", "서울 부산"),
        ("cp932", "さいたま市 つくば市 東京都 大阪府"),
    ],
)
def test_encodings(saved, encoding, names):
    text = "id,x,y\n" + "".join(f"{name},1,2\n" for name in names.split())
    assert read(clients=saved(text, encoding)).clients.ids.tolist() == names.split()


def test_a_guessed_encoding_is_reported_and_can_be_overruled(saved):
    path = saved("id,x,y\nPlzeň,1,2\n", "cp1250")
    assert re.search("read as cp1252.*with encoding", *read(clients=path).notes)
    named = read(clients=path, encoding="cp1250")
    assert (named.clients.ids.tolist(), named.notes) == (["Plzeň"], ())


@pytest.mark.parametrize("names", [["Zürich", "Bülach"], ["Москва"], ["北京"]])
def test_one_stray_byte_does_not_spoil_the_rest_of_utf_8(tmp_path, names):
    rows = "".join(f"{name},1,2\n" for name in names)
    path = tmp_path / "towns.csv"
    path.write_bytes(f"id,x,y\n{rows}".encode() + "Genève,1,2\n".encode("cp1252"))
    dataset = read(clients=path)
    assert dataset.clients.ids.tolist() == [*names, "Genève"]
    assert re.search(f"first on line {len(names) + 2}.*with encoding", *dataset.notes)


@pytest.mark.parametrize("text", ['client,site,km\na,b,"1,250"\n', "client;site;km\na;b;1.250\n"])
def test_a_mark_that_reads_both_ways_is_the_users_to_settle(saved, text):
    with pytest.raises(InputError, match="--decimal"):
        read(distances=saved(text))
    readings = [trips(distances=saved(text), decimal=mark)["a", "b"] for mark in ("point", "comma")]
    assert readings == ([1250, 1.25] if "," in text else [1.25, 1250])


def test_other_cells_settle_the_mark(saved):
    path = saved("id;lat;lon;people\na;50,1;8,25;1.250\n")
    assert read(clients=path, demand_property="people").clients.amounts("people") == [1250]
    assert read(clients=saved("lat;lon\n50.125;8.250\n")).clients.coordinates.tolist() == [
        [8.25, 50.125]
    ]


@pytest.mark.parametrize(
    ("cells", "ids"),
    [
        ("1 20", [1, 20]),
        ("01 20", ["01", "20"]),
        ("1.10 1.1", ["1.10", "1.1"]),
        ("NA 1", ["NA", "1"]),
    ],
)
def test_ids_are_numbers_only_where_nothing_is_lost(saved, cells, ids):
    text = "id,x,y\n" + "".join(f"{cell},0,0\n" for cell in cells.split())
    assert read(clients=saved(text)).clients.ids.tolist() == ids


def test_names_that_differ_only_in_case_are_pointed_out(saved):
    found = read(clients=saved("x,y,zone\n0,0,North\n1,1,NORTH\n"), group_property="zone")
    assert "'North', 'NORTH' are taken as different" in found.notes[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (HEADER, "no rows"),
        (CLEAN.replace("0.25", "0,25"), "line 4: 4 cells, but the header has 3"),
        (CLEAN.replace(",30", ",30,0").replace(".", ","), "line 2: 4 cells"),
        (CLEAN.replace("Genève", '"Genève'), "line 4: a quote is left open"),
        (CLEAN.replace(",012", ","), "'facility' is missing in 1 row"),
        ("client,facility,km,minutes\na,b,1,2\n", "'km', 'minutes'.*--distance-column"),
        ("client,facility,distance,distance\na,b,1,2\n", "2 columns named 'distance'"),
        ("1,2,3\n4,5,6\n", "no header"),
        (bytes(range(256)) * 4, "not text|not a table"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "damaged"),
        (b"PK\x03\x04 and no more", "damaged"),
        (b"PAR1 and no more", "damaged"),
        (b"\xd0\xcf\x11\xe0 and so on", "old or locked Excel"),
        ('{"type": "Topology"}', "not a GeoJSON"),
    ],
)
def test_a_refusal_names_the_cause(saved, content, message):
    with pytest.raises(InputError, match=message):
        read(distances=saved(content))


def test_a_wrong_path(saved, tmp_path):
    saved(CLEAN)
    with pytest.raises(InputError, match=r"Did you mean 'table0\.csv'"):
        read(distances=tmp_path / "tabel0.csv")
    with pytest.raises(InputError, match="Cannot read"):
        read(distances=tmp_path)


@pytest.mark.parametrize(
    ("limit", "value"), [("FILE_BYTES", 500), ("ROWS", 100), ("COLUMNS", 2), ("CELLS", 300)]
)
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_limits(saved, monkeypatch, limit, value, pack):
    path = saved(pack((HEADER + "\n" + BODY * 50).encode()))
    assert trips(distances=path) == TRIPS
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match="over the limit"):
        read(distances=path)
