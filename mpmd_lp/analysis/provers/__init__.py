"""The methods that prove a ratio or a lemma for all instances of one size."""
