"""One short function for each claim, in one file for each section of the paper.

    duality        Section 2: D is at most the linear programs' values, and OPT
    algorithm      Section 3: the record is a run of Greedy Dual. Start here
    correctness    Section 4: the duals are feasible, and the output is a matching
    cost           Section 5: the cost is bounded by D

A claim takes an `evidence.Evidence`, which recomputes all that it needs from the certificate. It
returns `Holds` or a `Witness` of its failure, or raises `Skipped`; those are in `verdict.py`.

Most checks have one form: `at = first(faulty)` is the first position at which an array shows a
fault, or None. The witness then states what should have been true there.
"""
