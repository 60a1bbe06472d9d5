"""Proposals for the LPs. Nothing here is trusted: `trusted/lp` verifies each one.

A fault here can cost a report its exact value of an LP, but cannot make a false one exact.

- `explicit.py` solves the programs over listed sets, or over all subsets. Start there.
- `laminar.py` solves those over a run's own sets, for many more requests.
- `highs.py` serves both: it turns the floats of HiGHS into an exact vertex.
- `elimination.py` is the exact linear algebra for that.
"""
