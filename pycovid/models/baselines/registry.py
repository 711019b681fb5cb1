"""Finding a baseline from its name and settings, such as "hp:smoothing=1600:log=true"."""

import pkgutil
from dataclasses import fields, replace
from functools import cache
from importlib import import_module
from typing import Any

from pycovid.errors import InputError
from pycovid.models.baselines import methods
from pycovid.models.baselines.base import Baseline

_SWITCHES = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_KINDS = {bool: "true or false", int: "a whole number", float: "a number"}


@cache
def baselines() -> dict[str, Baseline]:
    """Every named baseline, gathered from the files in `methods`."""
    found: dict[str, Baseline] = {}
    for module in pkgutil.iter_modules(methods.__path__, f"{methods.__name__}."):
        found |= import_module(module.name).METHODS
    return found


def configure(specification: str) -> Baseline:
    """The baseline that `specification` names, with the settings after its colons applied."""
    name, *changes = specification.split(":")
    baseline = baselines()[name]
    kinds = {declared.name: declared.type for declared in fields(baseline)}
    for change in changes:
        key, _, text = change.partition("=")
        key = key.replace("-", "_")
        if key not in kinds:
            raise InputError(f"{name} has no setting {key!r}. It has {', '.join(sorted(kinds))}.")
        baseline = replace(baseline, **{key: _parse(text, kinds[key], f"{name}'s {key}")})
    return baseline


def _parse(text: str, kind: Any, what: str) -> Any:
    try:
        return _SWITCHES[text] if kind is bool else kind(text)
    except (KeyError, ValueError):
        raise InputError(f"{what} must be {_KINDS[kind]}, not {text!r}.") from None
