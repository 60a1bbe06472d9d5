"""The methods that prove a ratio or a lemma for all instances of one size.

A prover only finds a proof. It writes lines in the language of docs/proof-files.md, and the
checker in `proofs_check`, which shares no solver with it, judges them. The checker cannot see
whether the lines describe the user's code: the tracer in `symbolic` answers for that.

Start with `table`, which says which method answers which question, and then read `trees`.

- `trees`: any piecewise linear code, traced in whole runs. `work` says how much is too much.
- `rules`: a pair rule, traced one edge at a time.
- `greedy_dual` and `orders`: Greedy Dual's ratio, from its description and not its code.
- `totals`: a statement about Greedy Dual's costs and OPT.
- `methods`: how each method's results are worded, and how its files are held to code.
- `answers`: what the methods return, and the steps that they share.
- `rechecking`: holds a finished proof to the code as it is now.
"""
