"""Preparing a machine."""

import os
from pathlib import Path

import click

import ksupplier
from siting._model.errors import InputError


@click.command()
def compile() -> None:
    """Compile the solver's inner loops, and cache them for later runs.

    Without it, a first run compiles what it needs. Use it while building a container image.
    NUMBA_CACHE_DIR names the cache, which is otherwise beside the package. Later runs need only
    read it, so they may be another user's.
    """
    click.echo("Compiling the solver's inner loops. This takes up to a minute.", err=True)
    folders = ksupplier.precompile()
    meant = Path(os.environ.get("NUMBA_CACHE_DIR") or Path(ksupplier.__file__).parent)
    remedy = "Run this as a user who may write there, or name another folder in NUMBA_CACHE_DIR."
    if not folders:
        raise InputError(f"The compiled loops could not be saved in {meant}. {remedy}")
    click.echo(f"The solver is compiled, and cached in {' and '.join(map(str, folders))}.")
    if [folder.resolve() for folder in folders] != [meant.resolve()]:
        click.echo(
            f"Note: {meant} could not be written, so another user, such as a server's, may have "
            f"to compile again. {remedy}",
            err=True,
        )
