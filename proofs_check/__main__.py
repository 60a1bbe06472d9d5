"""`python -m proofs_check CERT`. It needs numpy alone, and says what it skips without the rest."""

import argparse
import json
import sys
import traceback
from collections.abc import Sequence

from . import InputError, check, show_progress
from .display.spelling import spell_out_errors


def main(arguments: Sequence[str] | None = None) -> int:
    """Check one file, print the report, and return the exit status."""
    parser = argparse.ArgumentParser(
        prog="python -m proofs_check",
        description="Judge every claim of a certificate, trusting nothing in it.",
        epilog="Exit status 0: all checked claims hold; 1: one fails; 2: bad input or usage.",
    )
    parser.add_argument("cert", metavar="CERT", help="a .json or .json.gz file")
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument("--no-lp", action="store_true", help="leave out the LPs and OPT")
    parser.add_argument("--require-full", action="store_true", help="fail on a partial verdict")
    parser.add_argument(
        "--work-limit", type=int, default=1, metavar="N", help="allow N times the usual work"
    )
    given = parser.parse_args(arguments)
    spell_out_errors(sys.stdout, sys.stderr)
    try:
        with show_progress():
            report = check(given.cert, lp=not given.no_lp, work_limit=given.work_limit)
        print(json.dumps(report.to_dict(), indent=2) if given.json else report)
    except (InputError, MemoryError) as error:
        print(f"error: {str(error) or 'out of memory'}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130  # as a shell reports SIGINT
    except BrokenPipeError:
        return 141  # as a shell reports SIGPIPE
    except Exception:  # a fault of ours must not pass for a failed claim
        traceback.print_exc()
        return 70  # EX_SOFTWARE, an internal error
    accepted = ("certified",) if given.require_full else ("certified", "partial")
    return 0 if report.verdict in accepted else 1


if __name__ == "__main__":
    sys.exit(main())
