"""The certificate as data: how it is read, its parts, and their shape."""
