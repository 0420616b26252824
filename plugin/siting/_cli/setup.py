"""Preparing a machine."""

import click

import ksupplier


@click.command()
def compile() -> None:
    """Compile the solver's inner loops, and cache them for later runs.

    Without it, a first run compiles what it needs. Use it while building a container image.
    NUMBA_CACHE_DIR names the cache, which is otherwise beside the package.
    """
    click.echo("Compiling the solver's inner loops. This takes up to a minute.", err=True)
    ksupplier.precompile()
    click.echo("The solver is compiled.")
