"""A counter algorithm's ratio for every m: a potential from above, and a play from below.

docs/every-m.md states both methods. No bound rests on this package, since the checker verifies the
potential and the play. Start with `bounds`, which takes these steps:

- `grid` writes the inequalities that a potential must obey, and `programs` solves them.
- `runs` explores the states that real runs reach, and `plays` seeks the worst play among them.
  `lines` is the language in which a play is written.

The results are then shown by `formulas`, for a potential, and by `replaying`, for a play.
"""
