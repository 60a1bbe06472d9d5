"""compare, worst-case, prove, refute, best-ratio and reproduce."""

from typing import Any

import click

from ..algorithms.registry import ALGORITHMS, on_points, resolve
from ..analysis.questions import best_ratios, proving, refuting, tabulating, worst_cases
from ..experiments import comparison, reproduction
from ..study.named_claims import is_several
from . import options
from .commands import command
from .metrics import metric_options

_ALGORITHMS = (
    f"{', '.join(ALGORITHMS)}; with parameters, as in 'hemisphere(epsilon=1/2)'; "
    "or FILE.py:NAME, a rule or a class of your own."
)
_algorithm = options.code("--algorithm", _ALGORITHMS, "greedy-dual")
_restrictions = options.together(
    options.switch("--bipartite", "The bipartite variant."),
    metric_options,
    options.switch("--two-points", "Allow only metrics of two points."),
    options.switch("--line", "Allow only points on a line."),
    options.delay,
)


_statement = click.argument("statement", metavar="STATEMENT", callback=options.statements_in)
_work_limit = options.number(
    "--work-limit", 1, "Allow an exact answer N times the usual work.", least=1
)
_proof = options.destination("--proof", "Save the proof here, for `check`.")


@command(
    main="--algorithms --time-column --position-columns --metric --distance-weight --json",
    example="mpmd-lp compare examples/requests.csv --algorithms greedy-dual,greedy",
)
@click.argument("file")
@options.as_json
@options.listing("--algorithms", ALGORITHMS, "Names, or FILE.py:NAME for your own.")
@options.input_options
@options.optimum_limit
@options.switch("--no-lp", "Leave out OPT, and give ratios to D.")
@click.option(
    "--time-limit", type=float, metavar="S", help="Seconds for each algorithm.  [default: 120]"
)
def compare(
    file: str,
    as_json: bool,
    algorithms: list[Any],
    optimum_limit: int | None,
    no_lp: bool,
    time_limit: float | None,
    **rest: Any,
) -> int:
    """Tabulate the costs of several algorithms on FILE, each schedule validated."""
    with options.only_results():
        result = comparison.compare(
            options.read(file, rest),
            algorithms,
            optimum_limit=0 if no_lp else optimum_limit,
            time_limit=time_limit,
        )
    options.show(result, as_json)
    return 0 if result.certified else 1


@command(
    "worst-case",
    main="--pairs --algorithm --points --proof --witness --json",
    example="mpmd-lp worst-case --pairs 1,2 --algorithm greedy-dual,examples/mine.py:patient",
)
@click.option(
    "--pairs",
    required=True,
    callback=lambda context, parameter, given: list(map(options.size_or_any, given.split(","))),
    metavar="M,M",
    help="m; there are 2m requests. For a state or counter algorithm, `any` answers for every m.",
)
@options.listing("--algorithm", ("greedy-dual",), f"{_ALGORITHMS} Several give a table.")
@_restrictions
@click.option(
    "--mode",
    type=click.Choice(worst_cases.MODES),
    default="auto",
    help="exhaustive insists on a proof by programs, and trace on one that follows the code. "
    "search finds a lower bound. auto is exact where it can be.",
)
@options.number("--budget", None, "Search, with this many trial runs at each size.", least=1)
@options.number("--seed", 0, "For the search.")
@options.out("Save the worst run's certificate here.")
@options.destination("--witness", "Save an instance here on which a fresh run is within 0.1%.")
@_proof
@options.as_json
@_work_limit
@options.pool_options
def worst_case(out: str | None, witness: str | None, as_json: bool, **settings: Any) -> int:
    """Find an algorithm's worst ratio on M pairs, exactly where that is possible.

    Exit with 1 if --proof was given and a potential fails, so that there is none to save.
    """
    sizes, algorithms = settings.pop("pairs"), settings.pop("algorithm")
    if len(sizes) > 1 or len(algorithms) > 1:
        if out or witness or settings["proof"] or settings["journal"]:
            raise click.UsageError(
                "--out, --witness, --proof and --journal go with one size and one algorithm"
            )
        with options.only_results():
            table = tabulating.worst_cases(sizes, algorithms, **settings)
        options.show(table, as_json)
        return 0
    settings |= {"pairs": sizes[0], "algorithm": algorithms[0]}
    if out:
        # This refuses a mixture, which has no one run to save.
        resolve(on_points(settings["algorithm"], settings["metric"]))
    with options.only_results():
        result = worst_cases.worst_case(**settings)
    _save(out, result, witness, result.witness)
    if settings["proof"] and result.proof:
        options.wrote(settings["proof"])
    options.show(result, as_json)
    return 1 if settings["proof"] and result.failure else 0


@command(
    main="--pairs --algorithm --proof --witness",
    example="mpmd-lp prove examples/mine.py:within_three_duals --pairs 2 --two-points",
)
@_statement
@options.number("--pairs", 2, "m; there are 2m requests.", least=1)
@_algorithm
@_restrictions
@_proof
@options.out("Save the counterexample's certificate here.")
@options.destination("--witness", "Save the counterexample's instance here.")
@_work_limit
@options.pool_options
def prove(statement: Any, out: str | None, witness: str | None, **settings: Any) -> int:
    """Decide a statement for all instances of M pairs. Exit with 0 only if it is proved.

    STATEMENT is FILE.py:NAME, or a claim's name such as dual-feasible. Several, with commas between
    them, give a table, and so does `all`.
    """
    if is_several(statement) and (out or witness):
        raise click.UsageError("--out and --witness go with one statement")
    with options.only_results():
        lemma = proving.prove(statement, **settings)
    if not is_several(statement) and (found := lemma.counterexample):
        _save(out, found, witness, found.instance)
    if lemma.proof is not None and settings["proof"]:
        options.wrote(settings["proof"])
    click.echo(repr(lemma))
    return 0 if lemma.proved else 1


@command(
    main="--pairs --algorithm --budget --witness",
    example="mpmd-lp refute examples/mine.py:within_three_duals --pairs 3",
)
@_statement
@options.sizes("1,2,3,4", "The sizes to search, in turn.")
@_algorithm
@_restrictions
@options.number("--budget", 6000, "The number of instances to try.", least=1)
@options.number("--seed", 0, "For the search.")
@options.switch("--lp", "Solve the LPs, for a statement that reads them.")
@options.out("Save the counterexample's certificate here.")
@options.destination("--witness", "Save the counterexample's instance here.")
@options.workers
def refute(statement: Any, out: str | None, witness: str | None, **settings: Any) -> int:
    """Search for a counterexample to your statement. Exit with 1 if there is one.

    STATEMENT is FILE.py:NAME, in any Python, or a claim's name. That none is found proves nothing.
    """
    with options.only_results():
        trial = refuting.stress(statement, **settings)
    if found := trial.counterexample:
        _save(out, found, witness, found.instance)
    click.echo(repr(trial))
    return 1 if found else 0


def _save(out: str | None, result: Any, witness: str | None, instance: Any) -> None:
    if out:
        result.certificate.save(out)
        options.wrote(out)
    options.save_witness(witness, instance)


@command(
    "best-ratio",
    main="--points --pairs --tick --proof --algorithm --json",
    example="mpmd-lp best-ratio --points 0,4,8 --tick 1 --proof game.json.gz",
)
@metric_options
@options.number("--pairs", None, "At most this many.  [default: any number]", least=1)
@options.text("--tick", "T", "It must divide every distance.  [default: the finest that is quick]")
@options.switch("--bipartite", "Not covered, and refused.")
@options.delay
@_proof
@options.number("--work-limit", 1, "Allow a game N times the usual size.", least=1)
@options.code("--algorithm", "Also play the adversary against this algorithm, for --out.")
@options.out("Save the certificate of that play here.")
@options.switch("--strategy", "Print only the adversary's strategy, however long it is.")
@options.as_json
def best_ratio(
    algorithm: Any, out: str | None, strategy: bool, as_json: bool, **settings: Any
) -> None:
    """Find the best ratio that any deterministic algorithm can have on a few points."""
    if settings["metric"] is None:
        raise click.UsageError("give the points, by --matrix, --graph or --points")
    if (algorithm is None) != (out is None):
        raise click.UsageError("--algorithm and --out go together")
    game = best_ratios.best_ratio(**settings)
    if settings["proof"]:
        options.wrote(settings["proof"])
    if out:
        with options.only_results():
            _save(out, game.play(algorithm), None, None)
    if strategy and not as_json:
        click.echo(str(game.strategy))
    else:
        options.show(game, as_json)


@command(main="--json", example="mpmd-lp reproduce")
@options.as_json
def reproduce(as_json: bool) -> int:
    """Reproduce the paper: each claim, predicted and measured."""
    result = reproduction.reproduce()
    options.show(result, as_json)
    return 0 if result.agrees else 1


COMMANDS = [compare, worst_case, prove, refute, best_ratio, reproduce]
