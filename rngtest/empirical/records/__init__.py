"""Tests of rows, tokens, shuffles and draws."""
