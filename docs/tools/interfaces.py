"""reference/commands.md and reference/routes.md, from what `--help` and /openapi.json say."""

import inspect
from collections.abc import Iterator
from enum import Enum
from typing import Any

import typer
from blocks import escaped, paragraph, table
from typer.core import TyperArgument

from bsatlas import Atlas
from bsatlas.cli import application
from bsatlas.commands.overview import USES
from bsatlas.service.app import create_app


def commands() -> Iterator[str]:
    yield "# Commands"
    yield paragraph("""`bsatlas COMMAND --help` prints the same descriptions. A command that fails
        prints one line on standard error, and exits with 1, or with 2 if its arguments could not be
        parsed.""")
    for use, some in USES.items():
        yield table([use, ""], [[f"[`{x}`](#{x})", some[x].purpose] for x in some])
    for name, command in sorted(typer.main.get_command(application()).commands.items()):
        yield f"## {name}"
        yield from description(command.help)
        examples = [
            f"bsatlas {name} {some[name].example}" for some in USES.values() if name in some
        ]
        yield "\n".join(["```sh", *examples, "```"])
        shown = [x for x in command.params if not getattr(x, "hidden", False)]
        yield table(["Argument", "Meaning"], map(option, shown))


def description(text: str | None) -> Iterator[str]:
    for part in filter(None, inspect.cleandoc(text or "").replace("\b", "").split("\n\n")):
        yield paragraph(escaped(part))


def option(parameter: Any) -> list[str]:
    if isinstance(parameter, TyperArgument):
        names = [(parameter.metavar or parameter.name).upper()]
    else:
        names = [*parameter.opts, *parameter.secondary_opts]
    choices = list(type(parameter.default)) if isinstance(parameter.default, Enum) else ()
    said = meaning(parameter.help, choices, parameter.default, parameter.required)
    return [", ".join(f"`{name}`" for name in names), said]


def meaning(text: str | None, choices: Any, default: Any, required: bool) -> str:
    def code(value: Any) -> str:
        return f"`{value.value if isinstance(value, Enum) else value}`"

    said = [escaped(text)] if text else []
    if choices:
        said.append(f"One of {', '.join(map(code, choices))}.")
    if required:
        said.append("Required.")
    elif default and default is not True:
        said.append(f"The default is {code(default)}.")
    return " ".join(said)


def routes(atlas: Atlas) -> Iterator[str]:
    described = create_app(atlas).openapi()
    operations = {
        f"{method.upper()} {path}": operation
        for path, methods in described["paths"].items()
        for method, operation in methods.items()
    }
    yield "# HTTP routes"
    yield paragraph("""`bsatlas serve` answers these requests, and describes them at
        `/openapi.json`. [The HTTP service](../methods/service.md) gives the form of the answers,
        the errors and the limits.""")
    for title, operation in operations.items():
        yield f"## `{title}`"
        yield from description(operation.get("description"))
        given = [(x["name"], x["schema"], x["required"]) for x in operation.get("parameters", ())]
        if body := operation.get("requestBody"):
            model = body["content"]["application/json"]["schema"]["$ref"].rpartition("/")[2]
            model = described["components"]["schemas"][model]
            given += [
                (x, y, x in model.get("required", ())) for x, y in model["properties"].items()
            ]
        rows = [
            [f"`{name}`", meaning(x.get("description"), x.get("enum"), x.get("default"), required)]
            for name, x, required in given
        ]
        if rows:
            yield table(["Field of the JSON body" if body else "Parameter", "Meaning"], rows)
