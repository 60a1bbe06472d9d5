"""Run code on unknown numbers, so that one run stands for a polyhedron of instances."""
