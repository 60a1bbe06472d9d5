"""Whether proposed solutions of the programs of Section 2 are optimal."""
