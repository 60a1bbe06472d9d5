"""All the code that a verdict rests on. It imports nothing from the rest of the package.

For a certificate of one run, start at `judging.py`, which lists the claims. From the bottom up:

    base/          exact numbers, limits, the work budget, and compilation
    record/        reads a certificate, and requires it to be well formed
    edges/         the costs and loads of edges, and the passes over all of them
    lp/            verifies a proposed solution of a linear program
    claims/        a function for each claim
    findings.py    what the claims' outcomes come to: certified, partial or failed
    judging.py     judges each claim in turn
    batches.py     judges many small runs as one

For a proof about all instances, start at `proofs/`. docs/trust.md says what is left to trust.
"""
