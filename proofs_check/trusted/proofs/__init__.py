"""Proofs about all instances of one size, verified in integers with no solver."""
