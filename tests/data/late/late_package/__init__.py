"""A package whose submodule is imported only inside a function."""
