"""Text, tables and JSON for people and scripts. Nothing here decides anything.

Start at `summary.py`, which words the report on a certificate.

- `proof_text.py`, `every_m_text.py` and `game_text.py` word those on proofs.
- `spelling.py` prints numbers, and keeps text from a file from passing for a verdict.
- `tables.py` is the base of all tables, and `rows.py` has a certificate's matches and sets.
- `run_views.py` has a run's loads, paths and graphs, and `nesting.py` the tree of listed sets.
"""
