import random

import pytest

from mpmd_lp.analysis.symbolic.simplex import Region, warm_up
from proofs_check.proof_language import Row, contains
from proofs_check.trusted.proofs.lines import refutes


@pytest.mark.parametrize("largest", [3, 10**6, 10**30])
def test_the_simplex_method_always_answers_with_evidence(largest):
    warm_up(99)
    draw, found = random.Random(largest), set()
    for _ in range(300):
        forms = [
            tuple(draw.randint(-largest, largest) * draw.randint(0, 1) for _ in range(5))
            for _ in range(6)
        ]
        rows = [Row((1, 0, 0, 0, 0), True), *(Row(form, draw.random() < 0.4) for form in forms)]
        point, multipliers = Region(rows).interior()
        assert contains(rows, point) if point else refutes(rows, multipliers)
        found.add(point is None)
    assert found == {True, False}
