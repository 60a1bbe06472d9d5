from fractions import Fraction

import pytest

from proofs_check import Witness


@pytest.mark.parametrize(
    ("left", "right", "printed"),
    [
        (Fraction(7, 2), 3, "7/2 ≤ 3 is false"),
        (Fraction(12_345_679, 10**6), Fraction(1000, 101), "12.345679 ≤ ≈9.90099010 is false"),
        (5 + Fraction(1, 3 * 10**12), 5, "≈5.00000000 ≤ 5 is false (they differ by ≈3.3e-13)"),
    ],
)
def test_a_witness_prints_its_numbers_as_the_report_does(left, right, printed):
    assert str(Witness("it", "must", left, "≤", right)) == f"it: must, but {printed}"
