import pytest

from mpmd_lp.inspection.fingerprints import fingerprint

BASE = """
import functools, sys, types
LIMIT, TABLE, UNUSED = 3, {"a": [1, {2}]}, 0
helpers = types.ModuleType("helpers")
helpers.RATE, helpers.OTHER = 7, 8
class Base:
    scale = 1
    @property
    def size(self): return 5
class Box(Base):
    def __init__(self): self.inside = 6
@functools.cache
def helper(n=4): return n * LIMIT
def make(k):
    def rule(box=Box()): return k * helper() + TABLE["a"][0] + box.size + helpers.RATE
    return rule
rule = make(2)
"""


def digest(source, file="one.py"):
    exec(compile(source, file, "exec"), names := {"__name__": file})
    return fingerprint(names["rule"]).digest


@pytest.mark.parametrize(
    "edit",
    [
        ("= 3,", "= 4,"),
        ("{2}", "{3}"),
        ("= 7,", "= 7.0,"),
        ("scale = 1", "scale = 2"),
        ("return 5", "return 6"),
        ("inside = 6", "inside = 7"),
        ("n=4", "n=5"),
        ("n * LIMIT", "n + LIMIT"),
        ("make(2)", "make(3)"),
    ],
)
def test_a_fingerprint_sees_each_edit_without_any_source(edit):
    assert digest(BASE.replace(*edit)) not in (digest(BASE), None)


def test_a_fingerprint_ignores_places_comments_and_what_is_not_reached():
    moved = "# a comment\n\n" + BASE.replace("}, 0", "}, 1").replace("7, 8", "7, 9")
    assert digest(moved, "other.py") == digest(BASE)


@pytest.mark.parametrize("wrapper", ["functools.cache", "staticmethod", "classmethod", "property"])
def test_a_wrapped_special_method_is_part_of_the_code(wrapper):
    def digest(value):
        source = f"import functools\nclass A:\n    @{wrapper}\n    def __call__(_): return {value}"
        exec(source, names := {"__name__": "mine"})
        return fingerprint(names["A"]()).digest

    assert digest(100) == digest(100) != digest(2)
