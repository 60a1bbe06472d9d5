"""Proofs about all instances, verified in integers with no solver.

docs/proof-files.md specifies the four kinds of file. Each has a module that reads it, and raises
if it is malformed, and others that verify it, and raise `lines.Gap` where the proof fails.

One number of pairs. Start at `lines.py`, for the one rule of inference, and then `verifying.py`.

    files               reads the file
    forms, cases        linear inequalities, and all instances as the points of a few cones
    trees               splits a cone into polyhedra
    runs, pieces        the method `tree`, and its costs under a delay function
    pair_rules          the method `rule`
    orders              the ways in which Greedy Dual can run
    order_program       the linear program of each way
    order_bounds        the method `orders`, for a ratio
    totals              the method `orders`, for a statement
    shapes              the method `shapes`

A game against every algorithm: `game_files.py` reads it, and `games.py` verifies it.

A counter algorithm's ratio for every m: `counter_files.py` reads it, `counters.py` verifies the
table and the lower bound, and `potentials.py` the upper bound.

A state algorithm's ratio for every m. Start at `conditions.py`, for what must be shown.

    state_files         reads the file
    sums                linear expressions, into which others can be substituted
    state_tables        reads the piecewise linear functions, which must make an algorithm
    scenes              applies such functions within a polyhedron, with their minima left open
    conditions          lists each claim of the induction
    induction           verifies the file's proof of each, and so the upper bound
    state_plays         the lower bound

`long_numbers.py` only charges work to the budget. No argument rests on it.
"""
