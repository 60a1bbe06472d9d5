"""A state algorithm's ratio for every m, proven by induction from a user's potential.

docs/own-potentials.md has the method, and the checker's `conditions.py` what must be shown. Start
at `attempts`, which takes these steps in order:

    tabulating   traces the algorithm's methods in each mode; `shapes` says what a mode is
    witnesses    traces the invariant and the potential
    proving      repeats the next two until all is proven, or no weights are left
      refuting   proves each claim of the checker's, or finds a point at which it is false
      weights    finds the least ratio and the weights that all such points allow
    replaying    makes the last such point into one of the `failures`: `small_points` finds small
                 numbers, and `plain_steps` takes the step on them
    listing      or else shows the potential that was found

Both tracings go through `calls`. It runs the user's code behind the `guards`, under the oracle of
`minima` and on the arguments of `metric_layout`, and `functions` writes down what came out. `work`
has the limit on all of it.

`examining` holds a proven table to real runs, and `rechecking` holds a file's table to code.
"""
