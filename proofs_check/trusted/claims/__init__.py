"""One short function for each claim, in one file for each section of the paper."""
