"""Tests of seeding and of parallel streams, on top of the engine."""
