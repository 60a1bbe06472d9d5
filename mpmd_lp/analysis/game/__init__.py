"""The game that gives the best ratio of any deterministic algorithm on a few points.

An adversary releases requests and lets ticks pass, and the algorithm answers each tick. The game's
ratio is the least c at which the adversary cannot make ALG − c·OPT positive. docs/best-ratio.md
has the rules, and shows why the bounds hold. No bound rests on this package, since the checker
verifies both.

Start with `arena`, and read in this order, which is that of `best_ratio`'s steps:

- `arena` lists the positions, and where each move leads. `ticks` chooses how fine it is.
- `values` solves the game for one trial ratio, and `ratios` searches for the least.
- `strategies` takes from the values what a proof file lists.

The rest put a solved game to use:

- `algorithm` is the algorithm's strategy as an online algorithm.
- `adversary` plays the adversary's strategy against a real algorithm.
- `script` tells that strategy as a table.
"""
