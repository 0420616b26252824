"""Every key, defined once for Python, the command line, config files and Cypher."""

from siting._model.config.file import read_config_file
from siting._model.config.keys import Config
from siting._model.config.question import GroupRules, LoadRules, Question
from siting._model.config.reading import QUERY_KEYS, Reading
from siting._model.config.running import Search, Storage
from siting._model.config.settings import Key, Settings, snake_case
from siting._model.config.sources import Scoring, Sources, split_part, split_scoring, split_sources

__all__ = [
    "QUERY_KEYS",
    "Config",
    "GroupRules",
    "Key",
    "LoadRules",
    "Question",
    "Reading",
    "Scoring",
    "Search",
    "Settings",
    "Sources",
    "Storage",
    "read_config_file",
    "snake_case",
    "split_part",
    "split_scoring",
    "split_sources",
]
