"""The layout of `--help`: an example, the options that most people need, then the rest by topic."""

from collections.abc import Sequence
from typing import Any

import click

_TOPICS = {
    "Columns": "--time-column --position-columns --sign-column --id-column "
    "--negative-time-column --negative-position-columns --early-ends --no-header",
    "Which instances": "--pairs --bipartite --variants --two-points --line --dimensions --side "
    "--mean-gap --epsilon --first-seed",
    "Points and distances": "--metric --points --matrix --graph --any-metric "
    "--distance-weight --circumference",
    "Reading a matrix or a graph": "--closure --symmetrize --edge-columns --edge-length "
    "--first-point --metric-part",
    "Times and dates": "--time-unit --time-format --date-order --year --timezone --no-times",
    "Reading a file": "--sheet --decimal --encoding --comments --keep-na --drop-incomplete "
    "--drop-surplus --resolution --keep-digits",
    "A nonlinear delay": "--delay-slopes --delay-breaks",
    "Greedy Dual": "--tie-seed --pairing --engine",
    "Method and limits": "--mode --budget --seed --lp --no-lp --full-lp-limit --laminar-lp-limit "
    "--claim --optimum-limit --all-pairs --work-limit --time-limit",
    "Parallel work": "--workers --scheduler --journal",
    "Output": "--out --witness --proof --strategy --json",
}
_TOPIC_OF = {flag: topic for topic, flags in _TOPICS.items() for flag in flags.split()}
_MAIN, _OTHER = "Main options", "Other options"


class GroupedHelp(click.Command):
    """`main` has the flags that come first. `example` is a line that runs in a fresh checkout."""

    def __init__(self, *arguments: Any, example: str, main: Sequence[str], **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.example = example
        self.main_flags = main

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Example"):
            formatter.write(f"  {self.example}\n")  # unwrapped, so that it can be pasted
        rows = {
            option.opts[0]: row
            for option in self.get_params(ctx)
            if isinstance(option, click.Option) and (row := option.get_help_record(ctx))
        }
        sections: dict[str, list[tuple[str, str]]] = {
            title: [] for title in (_MAIN, *_TOPICS, _OTHER)
        }
        sections[_MAIN] = [rows.pop(flag) for flag in self.main_flags]
        for flag, row in rows.items():
            sections[_TOPIC_OF.get(flag, _OTHER)].append(row)
        for title, section in sections.items():
            if section:
                with formatter.section(title):
                    formatter.write_dl(section)
