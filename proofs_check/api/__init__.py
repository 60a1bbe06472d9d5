"""The public classes and functions: conveniences around the trusted code.

Start at `checking.py`, where `check` takes a certificate or a proof to its report.

- Certificates: `certificate.py` and `report.py` are the two classes. `assembly.py` builds a
  certificate from another implementation's sets, and `snapping.py` mends its floats.
- Proofs: `proof.py` is the class, and `proof_formats.py` the table that it consults. The rows come
  from `one_size_proof.py`, `every_m_proof.py` and `game_proof.py`. `proof_report.py` is the base of
  the first two's reports, and `predictions.py` reads a run off a proof.
- Linear programs: `lp_models.py` hands them to PuLP or CVXPY. `solved_models.py` and
  `lp_solutions.py` take the answer back.
- `saving.py` writes every file.
"""
