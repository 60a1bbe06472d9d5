"""Each error that can reach a user is caught by a class that the manual gives for it."""

import builtins
import importlib
import pkgutil
import re
from pathlib import Path

import pytest

import mpmd_lp as mp
import proofs_check

# These carry news between our own functions, which catch them.
SIGNALS = {
    *("_Illegal", "TooLarge", "Unrepeatable", "_Deferred", "Overdue", "_Overflow"),
    *("_NoAssertion", "Malformed", "Fails", "Skipped", "Gap", "ProgramTooLarge"),
    *("NotThisStep", "MethodRaised", "ModesDoNotClose", "TooNarrow", "_Stop"),
}


def error_classes():
    for package in (mp, proofs_check):
        for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            if found.name.endswith("__main__"):
                continue
            for value in vars(importlib.import_module(found.name)).values():
                is_an_error = isinstance(value, type) and issubclass(value, BaseException)
                if is_an_error and value.__module__ == found.name:
                    yield value


def classes_to_catch():
    """For each name in the manual's tables of errors, the name in the first column of its row."""
    manual = (Path(__file__).parents[2] / "docs" / "api.md").read_text(encoding="utf-8")
    section = manual.split("## Errors")[1].split("\n## ")[0]
    rows = re.findall(r"^\| `(\w+)` \|.*\|(.*)\|$", section, re.MULTILINE)
    return {name: catch for catch, shown in rows for name in (catch, *re.findall(r"\w+", shown))}


def test_the_manual_gives_a_public_class_for_each_error():
    to_catch = classes_to_catch()
    errors = {each.__name__: each for each in error_classes() if each.__name__ not in SIGNALS}
    assert errors.keys() == to_catch.keys() - {"RuntimeError"}
    for name, error in errors.items():
        home = mp if to_catch[name] in mp.__all__ else builtins
        assert issubclass(error, getattr(home, to_catch[name])), name
        assert name.endswith("Error") and error.__doc__, name


def test_code_that_keeps_state_is_caught_as_the_manual_says():
    seen = []

    def remembering(u, v, past):
        seen.append(u)
        return past.now + len(seen)

    with pytest.raises(mp.NotLinearError) as refusal:
        mp.worst_case(1, remembering)
    assert classes_to_catch()[type(refusal.value).__name__] == "NotLinearError"
