"""Every key, defined once for Python, the command line, config files and Cypher."""

from siting._config.file import read_config_file
from siting._config.keys import Config
from siting._config.settings import Key, Settings, snake_case
from siting._config.sources import Sources, split_sources

__all__ = [
    "Config",
    "Key",
    "Settings",
    "Sources",
    "read_config_file",
    "snake_case",
    "split_sources",
]
