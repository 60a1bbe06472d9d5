"""A state algorithm's ratio for every m, proven by induction from a user's potential.

docs/own-potentials.md has the method, and the checker's `conditions.py` what must be shown. Start
at `proving`, which takes these steps in order:

    tabulating   traces the algorithm's methods in each mode; `shapes` says what a mode is
    witnesses    traces the invariant and the potential
    refuting     proves each claim of the checker's, or finds a point at which it is false
    weights      finds the least ratio and the weights that all such points allow
    failures     if none will do, explains the last point, which `small_points` makes small
    examining    otherwise, holds the table to real runs

Both tracings go through `calls`, which guards the user's code. It runs that code under the oracle
of `minima`, and `functions` writes down what came out. `work` has the limit on all of it.
"""
