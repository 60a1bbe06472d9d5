"""What users ask, and the answers that they get."""
