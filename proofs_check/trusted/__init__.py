"""All the code that a verdict rests on. It imports nothing from the rest of the package."""
