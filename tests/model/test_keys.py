"""Keys are read alike from Python, flags, files and Cypher."""

import json
import re
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from siting import InputError
from siting._model.config import Config, Sources, read_config_file, split_sources


@pytest.mark.parametrize("spelling", ["max_size", "maxSize", "max-size", "MaxSize", "MAX_SIZE"])
def test_any_spelling_of_a_key(spelling):
    assert Config.parse({spelling: 3}).max_size == 3


@pytest.mark.parametrize(
    ("key", "given", "parsed"),
    [
        ("k", np.int32(3), 3),
        ("k", 3.0, 3),
        ("seed", 2**60 + 1, 2**60 + 1),
        ("capacity", Decimal("2.5"), 2.5),
        ("capacity", "2.5", 2.5),
        ("capacity", "beds", "beds"),
        ("max_memory", "4GiB", 4 * 2**30),
        ("max_memory", "1.5 GB", 1_500_000_000),
        ("max_memory", "512m", 512 * 2**20),
        ("max_memory", 10**9, 10**9),
        ("max_size", np.array([1, 2]), (1, 2)),
        ("max_size", "1, 2", (1, 2)),
        ("max_size", 0, 0),
        ("required", {"b", "a"}, ("a", "b")),
        ("required", np.array([2, 1]), (2, 1)),
        ("required", 0, (0,)),
        ("required", '["Bern, Nord"]', ("Bern, Nord",)),
        ("relationship_type", "ROAD", ("ROAD",)),
        ("direction", "toFacility", "to_facility"),
        ("colocate", np.False_, False),
        ("min_share", Fraction(1, 4), 0.25),
        ("min_per_group", '{"sex": {"F": 1}}', {"sex": {"F": 1}}),
        ("max_per_group", {np.int64(1): np.int64(2)}, {1: 2}),
    ],
)
def test_values_become_plain_data_that_reads_back(key, given, parsed):
    config = Config.parse({key: given, "group_property": "sex"})
    assert repr(getattr(config, key)) == repr(parsed)
    assert Config.parse(config.to_dict()) == config
    assert key in json.loads(json.dumps(config.to_dict()))


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("k", 0),
        ("k", 2.5),
        ("k", True),
        ("k", "many"),
        ("k", float("inf")),
        ("k", 10**400),
        ("k", np.array([1, 2])),
        ("outliers", -1),
        ("power", 0),
        ("time_limit", float("nan")),
        ("capacity", -1),
        ("max_memory", "plenty"),
        ("max_memory", "0GiB"),
        ("capacity", {"A": 1}),
        ("max_size", [1, None]),
        ("min_share", 1.1),
        ("min_share", "1/0"),
        ("min_share", "{not json"),
        ("min_share", {"a": {"b": {"c": 1}}}),
        ("share_tolerance", 1),
        ("diversity", 0.5),
        ("chromatic", "perhaps"),
        ("client_label", ""),
        ("relationship_type", []),
        ("method", "best"),
    ],
)
def test_a_bad_value_names_its_key(key, value):
    with pytest.raises(InputError, match=f"^{key} must be"):
        Config.parse({key: value})


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"maxSzie": 3}, "Did you mean 'max_size'"),
        ({"direction": "to_facilty"}, "Did you mean 'to_facility'"),
        ({"max_size": 3, "maxSize": 4}, "one key"),
        ({"k": 3, "min_size": [1, 2]}, "2 sizes, but k is 3"),
        ({"share_tolerance": 0}, "needs group_property"),
        ({"clients": "c.csv"}, "Unknown key"),
    ],
)
def test_keys_that_do_not_fit(keys, message):
    with pytest.raises(InputError, match=message):
        Config.parse(keys)


def test_replace_checks_and_none_restores_the_default():
    config = Config.parse({"k": 2, "outliers": 3})
    assert config.replace(outliers=None, maxSize=4).to_dict() == {"k": 2, "max_size": 4}
    with pytest.raises(InputError):
        config.replace(k=0)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("job.toml", 'k = 2\nclients = "c.csv"\ngroupProperty = "g"\n[min_share]\n"ü" = 0.5'),
        ("job.json", '{"k": 2, "clients": "c.csv", "groupProperty": "g", "min_share": {"ü": 0.5}}'),
    ],
)
def test_a_config_file_finds_the_data_beside_it(tmp_path, name, text, encoding):
    (tmp_path / name).write_text(text, encoding=encoding)
    (tmp_path / "c.csv").touch()
    sources, config = split_sources(read_config_file(tmp_path / name))
    assert (sources.clients, config.k, config.min_share) == (tmp_path / "c.csv", 2, {"ü": 0.5})


@pytest.mark.parametrize(
    ("content", "message"),
    [(None, "Cannot read"), (b"k: 2", "line 1"), (b"[1]", "map of keys"), (b"\xfc=1", "UTF-8")],
)
def test_a_bad_config_file(tmp_path, content, message):
    if content:
        (tmp_path / "job.json").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_config_file(tmp_path / "job.json")


def test_the_manual_lists_every_key_with_its_default_and_meaning():
    page = (Path(__file__).parents[2] / "docs/configuration.md").read_text(encoding="utf-8")
    tables = "".join(part for part in page.split("\n\n") if part.startswith("| Key |"))
    listed = re.findall(r"\| `(\w+)` \|(.*?)\|(.*?)\|", tables)
    assert [(name, default.strip(" `"), meaning.strip()) for name, default, meaning in listed] == [
        (key.name, key.default_text, key.help) for key in (Config.keys() | Sources.keys()).values()
    ]
