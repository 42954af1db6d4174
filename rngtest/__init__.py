"""rngtest."""
