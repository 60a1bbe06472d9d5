from fractions import Fraction

import numpy as np
import pytest

from proofs_check.trusted.base.errors import AsymmetryError, MetricError, TriangleError
from proofs_check.trusted.record.shape import require_metric


@pytest.mark.parametrize(
    ("matrix", "error"),
    [
        ([[0, -1], [-1, 0]], MetricError),
        ([[1, 1], [1, 0]], MetricError),
        ([[0, 1], [2, 0]], AsymmetryError),
        ([[0, 1, 3], [1, 0, 1], [3, 1, 0]], TriangleError),
        ([[0, 1, 3], [1, 0, 1], [4, 1, 0]], AsymmetryError),
    ],
)
def test_a_fault_that_a_reader_can_mend_has_its_own_class(matrix, error):
    with pytest.raises(MetricError) as raised:
        require_metric(np.array(matrix), Fraction(1))
    assert raised.type is error
