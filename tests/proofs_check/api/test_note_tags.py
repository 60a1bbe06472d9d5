"""Notes that stored files hold are still known. Their text is spelled out here, as in the files."""

import json

import mpmd_lp as mp
from proofs_check.api.note_tags import ABOUT_FLOATS, WITNESS_FOR

ON_THE_INSTANCE = ["time is in seconds", "a position is the number of a point, counted from 0"]
ON_THE_RUN = [
    "float values were snapped to the exact grid: 2 moved, the largest by 1e-16",
    "ties are not taken in the default order",
]


def test_a_tag_finds_its_own_notes_and_their_values():
    notes = [*ON_THE_INSTANCE, "a witness for --algorithm my file.py:rule", *ON_THE_RUN]
    assert ABOUT_FLOATS.notes_among(notes) == ON_THE_RUN[:1]
    assert WITNESS_FOR.value_in(notes) == "my file.py:rule"
    assert WITNESS_FOR.value_in(ON_THE_RUN) is None
    assert WITNESS_FOR.note("greedy") == "a witness for --algorithm greedy"


def test_an_instance_leaves_the_stored_notes_on_a_run_behind():
    stored = json.loads(mp.run(mp.Instance([0, 1], [0, 4])).to_json())
    stored["instance"]["notes"] = [*ON_THE_RUN, *ON_THE_INSTANCE]
    certificate = mp.Certificate.from_json(json.dumps(stored))
    assert list(mp.Instance.from_certificate(certificate).notes) == ON_THE_INSTANCE
