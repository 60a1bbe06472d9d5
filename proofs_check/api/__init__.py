"""The public classes and functions: conveniences around the trusted code."""
