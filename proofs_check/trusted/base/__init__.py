"""What every other part stands on. Start at `numbers.py`, on which exactness rests.

numbers      exact rationals, and integer arrays that cannot wrap
errors       what bad input raises
limits       hard limits on the size of input
budget       refuses work that would take too much time or memory
kernels      runs a loop by Python, or compiled by numba
partition    groups nearby points, for speed only
progress     what long work is doing; `progress_line` draws it
"""
