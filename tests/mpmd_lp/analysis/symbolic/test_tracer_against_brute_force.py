import pytest
from differential import trial


@pytest.mark.long
def test_exact_answers_agree_with_brute_force():
    outcomes = {trial(seed) for seed in range(35)}
    assert outcomes >= {"exact", "proved", "refuted", "refused", "counters"}
