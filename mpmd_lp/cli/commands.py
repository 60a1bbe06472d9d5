"""A command that loses no file."""

import sys
from contextlib import suppress
from typing import Any

import click

from ..files.destinations import Source, reserve
from .help_pages import GroupedHelp

_READ = ("file", "cert", "matrix", "graph")
_WRITTEN = ("out", "proof", "witness", "journal")


class Command(GroupedHelp):
    """Its arguments have been read, and the user's files of code run, before it is invoked."""

    def invoke(self, ctx: click.Context) -> Any:
        given = ctx.params
        inputs: list[Source] = [given[name] for name in _READ if given.get(name)]
        if "-" in inputs:
            with suppress(OSError, ValueError, AttributeError):  # then it comes from no file
                inputs.append(sys.stdin.fileno())
        outputs = {name: given[name] for name in _WRITTEN if name in given}
        given.update(reserve(outputs, given.values(), inputs, spelling="--{}"))
        return super().invoke(ctx)


def command(name: str | None = None, *, main: str, example: str) -> Any:
    """`main` lists the flags that most people need, with spaces between them."""
    return click.command(name, cls=Command, main=main.split(), example=example)
