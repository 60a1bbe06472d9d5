"""Run code on unknown numbers, so that one run stands for a polyhedron of instances.

An instance is a point x ≥ 0 of a cone, whose first coordinate x₀ > 0 is the unit. Each time and
distance is a linear form in x. Code runs on such forms as it does on fractions, until it compares
two of them. Then each answer that some instance would give is followed in turn.

Start with `linear`, and then read `branching` and `tracer`.

- `linear`: the unknown numbers. `rewritings` has the advice for code that they refuse.
- `unknowns`: an instance made of them. `stand_ins` is the run that a statement is shown.
- `branching`: follows every path, and writes the tree of comparisons as lines of a proof.
- `simplex`: the exact LPs that say which answers are possible.
- `tracer`: runs the user's code, and ties each path to a run on plain numbers. `traced_rules` and
  `traced_totals` do so for one call of a pair rule, and for a statement about totals;
  `traced_mixtures` for each part of a mixture.
- `peaks`: the greatest ratio within one polyhedron.
"""
