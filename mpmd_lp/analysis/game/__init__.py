"""The game against every algorithm on a few points. docs/best-ratio.md explains it."""
