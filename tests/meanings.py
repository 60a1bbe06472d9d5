"""What `certify` makes of an input: its OPT and a note, or a question."""

import json
from fractions import Fraction


def outcome(cli, arguments, expected, word):
    status, output, errors = cli(
        "certify", *arguments, "--json", "--laminar-lp-limit", 0, "--full-lp-limit", 0
    )
    if expected == "ask":
        assert status == 2 and word in errors and "Traceback" not in errors, output or errors
    else:
        assert status == 0, errors
        result = json.loads(output)
        assert Fraction(result["optimum"]) == Fraction(expected), result["notes"]
        assert word in " ".join(result["notes"])
