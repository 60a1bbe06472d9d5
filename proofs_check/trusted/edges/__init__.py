"""Costs and loads of edges, recomputed from a certificate, and the passes that compare them.

An edge's *cost* is its distance plus the cost of waiting from one arrival to the other. Its *load*
is the sum of y over the sets that hold exactly one of its ends, and its *slack* is cost − load.

    costs, delays    the cost of each edge, with or without a delay function
    forest           a laminar family, and the load of each edge under it
    all_pairs        the plain pass, which computes every slack. Start here
    boxes            the fast pass, which shows whole boxes of edges to be slack at once
    marked_paths     paths along the edges that a run has marked
"""
