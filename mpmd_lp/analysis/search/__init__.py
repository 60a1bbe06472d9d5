"""Look for bad instances, at sizes or on code that no prover reaches.

Floats and chance only guide a search. What it reports comes from exact runs, so it can miss a bad
instance, but it cannot invent one.

For a ratio, start with `lower_bounds`. For a statement, start with `counterexamples`.

- `lower_bounds`: runs climbs at each size, and makes their results exact.
- `climbing`: one climb, by simulated annealing. `moves` has its random changes to an instance.
- `cells`: the polyhedron around an instance, and its top. `float_programs` drives the solver.
- `counterexamples`: looks for an instance on which a statement fails. `shrinking` makes it small.
- `limit_instances`: a worst case in whole numbers and ε, for display.
- `recorded_orders` and `steered_instances`: the order of events in a run of Greedy Dual, and a
  run that follows a given order.
"""
