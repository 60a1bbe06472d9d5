"""Reasoning about all instances."""
