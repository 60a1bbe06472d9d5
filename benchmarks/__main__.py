"""`python -m benchmarks [targets] [optima] [growth] [algorithms]` prints those tables."""

import sys

from . import growth, optima, targets

TABLES = {
    "targets": targets.table,
    "optima": optima.table,
    "growth": growth.table,
    "algorithms": growth.algorithms,
}

if unknown := set(sys.argv[1:]) - set(TABLES):
    sys.exit(f"there is no table {min(unknown)}; choose from {', '.join(TABLES)}")
for name in sys.argv[1:] or TABLES:
    print(TABLES[name](), end="\n\n", flush=True)
