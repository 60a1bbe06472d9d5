"""Verifies that proposed solutions of the paper's linear programs (its Section 2) are optimal.

Over a family of sets S, with δ(S) for the edges that have exactly one end in S, the programs are:

    primal    minimise Σ cost(e)·x_e     with x ≥ 0, and x(δ(S)) ≥ sur(S) for each set
    dual      maximise Σ sur(S)·y_S      with y ≥ 0, and load(e) ≤ cost(e) for each edge

If x and y are both feasible and have one value, then by weak duality both are optimal. That is
checked in integers, so the solver is not trusted. Start at `explicit.py`, which does it for sets
that are written out. `laminar.py` does it for a forest, and `value.py` has the types.
"""
