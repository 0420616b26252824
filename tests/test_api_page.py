"""docs/api.md has every public name, with the arguments that it takes today."""

import inspect
import re
from pathlib import Path

import pytest

import ksupplier
import siting
from tests.release.surface import members, parameters

PAGE = (Path(__file__).parents[1] / "docs/api.md").read_text(encoding="utf-8")
SECTIONS = dict(re.findall(r"^## `(\w+)`\n(.*?)(?=^## |\Z)", PAGE, re.MULTILINE | re.DOTALL))
PUBLIC = {name: getattr(siting, name) for name in siting.__all__}
CLASSES = {
    name: value
    for name, value in PUBLIC.items()
    if inspect.isclass(value) and not issubclass(value, Exception)
}


def listed(section):
    """What the first column of its tables has in code."""
    cells = re.findall(r"^\| (.*?) \|", SECTIONS[section], re.MULTILINE)
    return sorted(re.findall(r"`(.*?)`", " ".join(cells)))


def spelled(name, value):
    return f"{name}({', '.join(parameters(value))})" if inspect.isfunction(value) else name


def members_of(owner):
    return {name: getattr(owner, name, None) for name, _ in members(owner)}


def test_the_page_lists_both_packages():
    functions_and_errors = PUBLIC.keys() - CLASSES.keys()
    assert listed("siting") == sorted(spelled(name, PUBLIC[name]) for name in functions_and_errors)
    assert listed("ksupplier") == sorted(ksupplier.__all__)


@pytest.mark.parametrize("name", CLASSES)
def test_the_page_lists_the_members_of(name):
    assert listed(name) == sorted(spelled(*member) for member in members_of(CLASSES[name]).items())


@pytest.mark.parametrize("name", PUBLIC)
def test_docstrings_cover(name):
    """A field is explained in the docstring of its class."""
    own = PUBLIC[name].__doc__
    assert own
    for member, value in members_of(CLASSES[name]).items() if name in CLASSES else ():
        is_code = (
            callable(value) or inspect.ismethoddescriptor(value) or isinstance(value, property)
        )
        assert value.__doc__ if is_code else re.search(rf"\b{member}\b[\w, ]*:", own), member
