"""Boxes and queues in flat arrays, for the compiled algorithms."""
