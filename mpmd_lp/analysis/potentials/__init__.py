"""A counter algorithm's ratio for every m: a potential from above, and a play from below."""
