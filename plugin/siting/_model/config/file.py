"""Config files, in TOML or JSON."""

import json
import tomllib
from pathlib import Path
from typing import Any

from siting._model.config.keys import Config
from siting._model.config.settings import canonical
from siting._model.config.sources import TABLES, Scoring, split_part
from siting._model.errors import InputError


def read_config_file(path: str | Path) -> dict[str, Any]:
    """The file's keys in snake case. A data file is looked for beside it, then from here."""
    path = Path(path)
    try:
        raw = path.read_bytes()
        text = raw.decode(json.detect_encoding(raw))
        is_json = path.suffix.lower() == ".json" or text.lstrip().startswith("{")
        mapping = json.loads(text) if is_json else tomllib.loads(text)
    except OSError as error:
        raise InputError(f"Cannot read the config file {path}: {error.strerror}.") from None
    except UnicodeError:
        raise InputError(f"The config file {path} is not UTF-8. Save it as that.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"The config file {path} is not valid TOML or JSON: {error}.") from None
    if not isinstance(mapping, dict):
        raise InputError(f'The config file {path} must hold a map of keys, such as {{"k": 5}}.')
    values = canonical(mapping, Config.keys() | Scoring.keys())
    for name in (*TABLES, "assignments"):
        if isinstance(values.get(name), str):
            beside = path.parent / values[name]
            if Path(split_part(str(beside))[0]).exists():
                values[name] = beside
    return values
