import random

import pytest

import mpmd_lp as mp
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


@pytest.mark.parametrize("constant", [2**61, 2**63 - 1, 2**63, 2**63 + 1])
def test_a_coefficient_at_the_end_of_64_bits_does_not_wrap(constant):
    warm_up(99)
    rows = [Row((1, 0), strict=True), Row((-constant, 1), strict=True)]
    assert contains(rows, Region(rows).interior().point)
    rows.append(Row((3, -1)))  # x₁ ≤ 3·x₀, though x₁ > constant·x₀
    assert refutes(rows, Region(rows).interior().multipliers)


def test_a_rule_with_a_threshold_at_the_end_of_64_bits_has_its_ratio():
    def slower_when_far(u, v, past):
        distance = past.distance(u, v)
        return past.now + (distance if distance < 2**63 else 2 * distance)

    warm_up(99)
    # Two requests at once and far apart each wait 2d, and are then matched at the cost d = OPT.
    assert mp.worst_case(1, slower_when_far, workers=1).supremum == 5
