"""Writes the public surface, one fact a line. `tests/data/released/surface.txt` is its output for
a release: add to that file with each release, and never take a line out."""

import inspect
import sys
from pathlib import Path

import typer.main

import circlecut
import circlecut.airflow
from circlecut.airflow.page.app import app as page
from circlecut.airflow.plugin import CircleCutPlugin
from circlecut.cli import app
from circlecut.settings import Settings


def commands(name, command):
    yield f"command {name}"
    for parameter in command.params:
        for word in *parameter.opts, *parameter.secondary_opts:
            takes = "nothing" if getattr(parameter, "is_flag", False) else parameter.nargs
            yield f"command {name} {word} takes {takes}" + ", repeated" * parameter.multiple
        if parameter.required:
            yield f"requires: command {name} {parameter.opts[0]}"
    for subname, subcommand in getattr(command, "commands", {}).items():
        yield from commands(f"{name} {subname}", subcommand)


def arguments(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        yield f"python {name}({parameter.name})"
        if parameter.kind == parameter.POSITIONAL_OR_KEYWORD:
            yield f"python {name}({parameter.name}) is number {place}"
            if parameter.default is parameter.empty:
                yield f"requires: {name}({parameter.name})"
        elif parameter.default is parameter.empty and parameter.kind == parameter.KEYWORD_ONLY:
            yield f"requires: {name}({parameter.name})"
        if isinstance(parameter.default, int | float | str | tuple | None):
            yield f"python {name}({parameter.name}) defaults to {parameter.default!r}"


def names(module):
    for short in module.__all__:
        name, thing = f"{module.__name__}.{short}", getattr(module, short)
        yield f"python {name}"
        if inspect.isfunction(thing):
            yield from arguments(name, thing)
        elif inspect.isclass(thing):
            yield from members(name, thing)


def members(name, kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("circlecut")]
    for member in {member for base in ours for member in vars(base)}:
        if member == "__init__" or not member.startswith("_"):
            yield f"python {name}.{member}"
            if inspect.isroutine(thing := getattr(kind, member)):
                yield from arguments(f"{name}.{member}", thing)
    for field in getattr(kind, "template_fields", ()):
        yield f"python {name} renders {field}"


def airflow_names():
    cc = circlecut.airflow
    yield f"airflow DAG {cc.DAG_ID}, asset {cc.SCHEDULE.name}"
    yield from (f"airflow param {name}" for name in cc.nightly_params())
    yield from (f"airflow prefix {app['url_prefix']}" for app in CircleCutPlugin.fastapi_apps)
    yield from (f"airflow view {view['url_route']}" for view in CircleCutPlugin.external_views)
    for path, methods in page.openapi()["paths"].items():
        yield from (f"route {method.upper()} {path}" for method in methods)


def settings():
    for name, value in Settings().model_dump(mode="json").items():
        yield f"setting {name} defaults to {value!r}"


if __name__ == "__main__":
    facts = {*commands("circlecut", typer.main.get_command(app)), *airflow_names(), *settings()}
    facts |= {*names(circlecut), *names(circlecut.airflow)}
    Path(sys.argv[1]).write_text("\n".join(sorted(facts)) + "\n")
