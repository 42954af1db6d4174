"""Target distributions, and the probability transform that turns their values into words."""
