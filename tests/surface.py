"""List what programs can rely on, one fact on a line. At a release, save the list in `tests/data/released`."""

import dataclasses
import inspect
from typing import get_args

import typer.main

import dhazard
import dhazard.cli
from dhazard.readers.settings import Section

PUBLIC_OF_JOB = {"title", "warnings", "notes"}


def arguments(name, function):
    parameters = inspect.signature(function).parameters.values()
    required = [each.name for each in parameters if each.default is each.empty]
    yield f"{name} requires {', '.join(required) or 'nothing'}"
    for position, each in enumerate(parameters):
        where = "by keyword" if each.kind is each.KEYWORD_ONLY else f"at {position}"
        yield f"{name} takes {each.name} {where}" + f", by default {each.default!r}" * (each.default is not each.empty)


def members(name, kind):
    yield f"{name} is a {kind.__base__.__name__}"
    fields = [each.name for each in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    if issubclass(kind, dhazard.InputError):
        fields = dir(kind("message"))
    for member in sorted({*fields, *vars(kind)} - set(dir(kind.__base__))):
        if not member.startswith("_") and (kind is not dhazard.Job or member in PUBLIC_OF_JOB):
            yield f"{name} has {member}"
            if inspect.isfunction(method := getattr(kind, member, None)):
                yield from arguments(f"{name}.{member}", method)
    if fields and kind is not dhazard.Job and not issubclass(kind, Exception):
        yield from arguments(name, kind)
    if issubclass(kind, tuple):
        yield f"{name} unpacks as {', '.join(kind._fields)}"


def python_names():
    for module in (dhazard, dhazard.catalog, dhazard.attenuation):
        for each in module.__all__:
            yield (name := f"{module.__name__}.{each}")
            if inspect.isclass(value := getattr(module, each)):
                yield from members(name, value)
            elif callable(value):
                yield from arguments(name, value)


def commands(command, name="$ dhazard"):
    required = (
        each.opts[0] if each.opts[0].startswith("-") else "an argument" for each in command.params if each.required
    )
    yield f"{name} requires {', '.join(required) or 'nothing'}"
    for each in command.params:
        for flag in (flag for flag in (*each.opts, *each.secondary_opts) if flag.startswith("-")):
            yield f"{name} {flag}" + ("" if each.is_flag else " VALUE" + "..." * each.multiple)
    for word, each in getattr(command, "commands", {}).items():
        yield from commands(each, f"{name} {word}")


def job_keys(section=Section):
    """Of jobs, forecast files and cluster files, under the name of the class that reads each table."""
    for kind in section.__subclasses__():
        name, fields = f"[{kind.__name__.strip('_')}]", kind.model_fields
        required = sorted(key for key, each in fields.items() if each.is_required())
        yield f"{name} requires {', '.join(required) or 'nothing'}"
        for key, each in fields.items():
            yield f"{name} {key}" + f" = {each.default!r}" * (not each.is_required() and each.default is not None)
            yield from (f"{name} {key} may be {value}" for value in get_args(each.annotation) if isinstance(value, str))
        yield from job_keys(kind)


def surface():
    return sorted({*python_names(), *commands(typer.main.get_command(dhazard.cli.app)), *job_keys()})


if __name__ == "__main__":
    print(*surface(), sep="\n")
