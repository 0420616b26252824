"""What the command line says and does about compiling."""

import math

from click.testing import CliRunner

import ksupplier
from siting._cli import main
from siting._cli.progress import _describe
from siting._model.config import Config


def test_the_display_says_that_it_waits_for_the_compiler():
    assert "Compiling" in _describe(
        ksupplier.Progress(1.0, math.inf, 0.0, compiling=True), Config()
    )
    assert "Compiling" not in _describe(ksupplier.Progress(1.0, math.inf, 0.0), Config())


def test_compile_compiles_the_solver(monkeypatch):
    calls = []
    monkeypatch.setattr(ksupplier, "precompile", lambda: calls.append("compiled"))
    result = CliRunner().invoke(main, ["compile"])
    assert (result.exit_code, calls) == (0, ["compiled"])
