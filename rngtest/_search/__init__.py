"""Searches for structure, shared by the tests and by identification. Private."""
