"""Look for bad instances. What a search reports comes from real runs."""
