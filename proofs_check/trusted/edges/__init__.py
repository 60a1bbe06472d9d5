"""Costs and loads of edges, recomputed from a certificate."""
