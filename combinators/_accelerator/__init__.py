"""The optional C extension, which stands in for the fast variant of the compiled code."""
