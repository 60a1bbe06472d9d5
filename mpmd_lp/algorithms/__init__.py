"""Greedy Dual, its variants and its rivals, and the running of one on an instance.

Start with `greedy_dual`, and then `moats`, which reads like the paper's Algorithm 1. The shortest
whole algorithms are in `rules`. All are subclasses of `online.interface.OnlineAlgorithm`.

Moat growth
    `greedy_dual` joins the growth of duals (`moats`) to a rule for who is matched (`pairing`).
    `paced_moats` is the growth under a nonlinear delay, and `indexed_moats` for large instances.
Rivals
    `rules` (Greedy, Budget, Hemisphere and a user's rule), `tree_based`, and `vrm` with its
    `vrm_search`.
A user's own duals
    `primal_dual` has the base class, and `dual_values` keeps the y_S of a run.
State algorithms, whose potential can be proven for every m
    `states` has the base class and the run, and `work_function` an example. `state_calls` calls
    the methods, and `run_metrics` finds the points of a run.
Counter algorithms, whose ratio can be found for every m
    `counters` has the base class, and `counter_rules` two examples. Their points, like a state
    algorithm's, come from `own_points`.
    `counter_tables` turns one
    into a table, which `counter_states` executes. `counter_guards` and `live_counters` refuse an
    algorithm that its table does not describe.
Choosing and running
    `registry` makes an algorithm from a name, a class or a rule, and `mixtures` a randomized one
    from several. `running` feeds it an instance, and `recording` writes down what it did.

Proofs run the plain algorithms on unknown numbers, and record each comparison of two. So a change
in the order of comparisons changes proof files, even where every run stays the same.
"""
