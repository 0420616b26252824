"""What programs can rely on in the installed release, as plain data.

To pin a release, run this file in a clone of it, with its `siting db start` running, and keep what
it prints in `surfaces/`.
"""

import dataclasses
import inspect
import json

import click

import ksupplier
import siting
from siting._cli import main


def parameters(function):
    """Each parameter as `name`, `name=default`, `*name` or `**name`, with `/` and `*` between."""
    signature = inspect.signature(function)
    bare = [
        one.replace(annotation=one.empty)
        for one in signature.parameters.values()
        if not one.name.startswith("_") and one.name != "self"
    ]
    text = str(inspect.Signature(bare))
    return [part for part in text[1:-1].split(", ") if part]


def members(owner):
    """The public members of a class, with the parameters of those that are methods."""
    fields = dataclasses.fields(owner) if dataclasses.is_dataclass(owner) else ()
    ours = [base for base in owner.__mro__ if base.__module__.startswith(("siting", "ksupplier"))]
    names = {field.name for field in fields} | {
        name for base in ours for name in (*vars(base), *inspect.get_annotations(base))
    }
    for name in sorted(names):
        if not name.startswith("_"):
            member = getattr(owner, name, None)
            yield name, parameters(member) if inspect.isfunction(member) else []


def python_names():
    names = {}
    for package in (siting, ksupplier):
        for name in package.__all__:
            value, path = getattr(package, name), f"{package.__name__}.{name}"
            is_class = inspect.isclass(value)
            function = value.__init__ if is_class else value
            names[path] = parameters(function) if inspect.isfunction(function) else []
            if is_class:
                names |= {f"{path}.{member}": taken for member, taken in members(value)}
    return names


def commands(command=main, path="siting"):
    """Each command's flags, their choices as `--flag=choice`, and its arguments as `1`, `2`."""
    options = [one for one in command.params if isinstance(one, click.Option)]
    flags = [flag for option in options for flag in (*option.opts, *option.secondary_opts)]
    flags += [
        f"{option.opts[0]}={choice}"
        for option in options
        for choice in getattr(option.type, "choices", ())
    ]
    arguments = range(1, len(command.params) - len(options) + 1)
    found = {path: sorted(flags) + list(map(str, arguments))}
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            found |= commands(command.get_command(context, name), f"{path} {name}")
    return found


def procedures(graph):
    """Each procedure's arguments as `name=default`, and then its columns as `name :: TYPE`."""
    (found,) = graph.run("SHOW PROCEDURES YIELD * WHERE name STARTS WITH 'siting.'")
    return {
        row.name: [
            *(f"{one['name']}={one.get('default', '')}" for one in row.argumentDescription),
            *(f"{one['name']} :: {one['type']}" for one in row.returnDescription),
        ]
        for row in found.itertuples()
    }


if __name__ == "__main__":
    with siting.connect() as graph:
        in_cypher = procedures(graph)
    sections = {"python": python_names(), "commands": commands(), "procedures": in_cypher}
    for section, entries in sections.items():
        sections[section] = ",\n".join(f'  "{k}": {json.dumps(v)}' for k, v in entries.items())
    print("{" + ",\n".join(f'"{name}": {{\n{lines}\n}}' for name, lines in sections.items()) + "}")
