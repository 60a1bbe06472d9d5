"""The certificate as data: its parts, how they are read, and what makes them well formed.

Start at `parts.py`, which has the types. A file then passes through three modules:

    unpacking    from a path to bytes, within the limits
    decoding     from bytes to parts of the right types
    shape        their lengths and ranges, and the axioms of a metric

Parts that were built in memory pass through `shape.py` too. `printing.py` charges the budget for
what a report will quote from the file.
"""
