"""An optional library that is missing, and one that is there but broken."""

import sys

import pytest

from siting import InputError
from siting._model import extras


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Make a library named `atlas` of this source."""

    def make(source):
        (tmp_path / "atlas").mkdir()
        (tmp_path / "atlas" / "__init__.py").write_text(source)
        monkeypatch.syspath_prepend(tmp_path)

    yield make
    sys.modules.pop("atlas", None)


@pytest.mark.parametrize("module", ["atlas", "atlas.raw"])
def test_a_missing_library_names_its_extra(module):
    assert not extras.has(module)
    with pytest.raises(InputError, match=r"^Drawing needs atlas, which is missing.*'\.\[gis\]'"):
        extras.gis(module, "Drawing")


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("raise ImportError('numpy.core.multiarray\\n failed')", "numpy.core.multiarray failed"),
        ("raise ValueError('numpy.dtype size changed')", "ValueError: numpy.dtype size changed"),
        ("import atlas_engine", "No module named 'atlas_engine'"),
        ("from atlas import _native", "cannot import name '_native'"),
        ("", "No module named 'atlas.raw'"),
    ],
)
def test_a_broken_library_is_not_called_missing(install, source, cause):
    install(source)
    for use in extras.has, lambda module: extras.gis(module, "Drawing"):
        with pytest.raises(InputError, match=f"installed but fails.*{cause}.*--upgrade atlas"):
            use("atlas.raw")
