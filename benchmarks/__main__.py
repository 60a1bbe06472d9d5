"""`python -m benchmarks [TABLE …]` prints those tables, or all."""

import sys

from . import growth, lemmas, optima, potentials, questions, targets

TABLES = {
    "targets": targets.table,
    "optima": optima.table,
    "growth": growth.table,
    "algorithms": growth.algorithms,
    "everyday": questions.everyday,
    "lemmas": lemmas.lemmas,
    "potentials": potentials.table,
    "cells": questions.cells,
    "games": questions.games,
    "first-use": questions.first_use,
    "long-sweep": questions.long_sweep,
}

if unknown := set(sys.argv[1:]) - set(TABLES):
    sys.exit(f"there is no table {min(unknown)}; choose from {', '.join(TABLES)}")
for name in sys.argv[1:] or TABLES:
    print(TABLES[name](), end="\n\n", flush=True)
