"""Reasoning about all instances. The rest of `mpmd_lp` runs an algorithm on one.

Start reading in `questions`, which has what users call: `worst_case`, `prove`, `refute`,
`best_ratio` and `check`. It draws on the others:

- `provers`: the methods that decide a ratio or a lemma for every instance of one size;
- `symbolic`: runs on unknown numbers, on which those methods rest;
- `search`: bad instances, found by real runs, which give lower bounds and counterexamples;
- `potentials`: a counter algorithm's ratio for every size;
- `induction`: a state algorithm's ratio for every size, from the user's own potential;
- `game`: the best ratio that any algorithm has on a few points.

Nothing here is a verdict yet. Each exact answer comes with a proof, which `proofs_check` verifies.
"""
