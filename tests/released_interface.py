"""The public names, arguments and flags of the installed pycovid, one to a line.

Run as a script at a release, it prints that release's list for tests/released/.
"""

import dataclasses
import inspect

import typer

import pycovid
from pycovid.cli.main import app


def arguments(label, function):
    """Each argument with its default, and its position if it can be given by position."""
    for position, one in enumerate(inspect.signature(function).parameters.values()):
        if one.name != "self":
            name = "**" if one.kind is one.VAR_KEYWORD else one.name
            default = "" if one.default is one.empty else f"={one.default!r}"
            place = f" at {position}" if one.kind is one.POSITIONAL_OR_KEYWORD else ""
            yield f"{label}({name}{default}){place}"


def members(label, kind):
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    for name in sorted({*dir(kind), *(field.name for field in fields)}):
        if not name.startswith("_"):
            yield f"{label}.{name}"
            member = getattr(kind, name, None)
            if inspect.isfunction(member) and member.__module__.startswith("pycovid"):
                yield from arguments(f"{label}.{name}", member)


def interface():
    for name in pycovid.__all__:
        yield name
        value = getattr(pycovid, name)
        if not inspect.isclass(value):
            yield from arguments(name, value)
        elif issubclass(value, Exception):
            yield from (f"{name} is a {base.__name__}" for base in value.__mro__[1:])
        else:
            yield from members(name, value)
    for name in ("Assumptions", "CountSeries", "Dataset"):  # those that users make themselves
        yield from arguments(name, getattr(pycovid, name))
    for name in ("transmission", "forecast_cases"):
        result = inspect.signature(getattr(pycovid, name)).return_annotation
        yield from members(result.__name__, result)
    for name, command in typer.main.get_command(app).commands.items():
        for option in command.params:
            yield from (f"pycovid {name} {flag}" for flag in (*option.opts, *option.secondary_opts))


if __name__ == "__main__":
    print("\n".join(interface()))
