"""What the command line says and does about compiling."""

import math
from pathlib import Path

import pytest

import ksupplier
from siting._cli.progress import _describe
from siting._model.config import Config


def test_the_display_says_that_it_waits_for_the_compiler():
    assert "Compiling" in _describe(
        ksupplier.Progress(1.0, math.inf, 0.0, compiling=True), Config()
    )
    assert "Compiling" not in _describe(ksupplier.Progress(1.0, math.inf, 0.0), Config())


@pytest.mark.parametrize("named", [None, "cache"])
def test_compile_says_where_the_loops_are_and_whether_others_will_find_them(
    cli, monkeypatch, tmp_path, named
):
    meant = tmp_path / named if named else Path(ksupplier.__file__).parent
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(meant) if named else "")

    def compiled_into(*folders, code=0):
        monkeypatch.setattr(ksupplier, "precompile", lambda: list(folders))
        return " ".join(cli("compile", code=code).split())

    assert compiled_into(meant).endswith(f"cached in {meant}.")
    assert f"cached in {tmp_path}. Note: {meant} could not be written" in compiled_into(tmp_path)
    assert f"could not be saved in {meant}" in compiled_into(code=2)
