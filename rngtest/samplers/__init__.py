"""Reference samplers of non-uniform laws, random vectors and processes."""
