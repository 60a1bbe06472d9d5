"""A user's statement about a run: tried on instances, or proved for all of one size."""
