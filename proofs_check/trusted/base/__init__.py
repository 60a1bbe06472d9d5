"""What every part stands on: errors, limits, exact numbers, compilation."""
