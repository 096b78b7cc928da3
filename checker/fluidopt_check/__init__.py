"""The parts of check.py. They need only Python's standard library."""
