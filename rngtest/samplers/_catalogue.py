"""The named samplers. Each is `module.function`, with a line for `rngtest list`."""

SAMPLERS: dict[str, tuple[str, str]] = {
    "box-muller": ("_polar.box_muller", "normal, by Box and Muller's transformation"),
    "polar": ("_polar.polar", "normal, by Marsaglia's polar method"),
    "polar:cauchy": ("_polar.polar_cauchy", "Cauchy, as the slope of a point in a disc"),
    "wrong:sum-of-12": ("_wrong.sum_of_12", "wrong on purpose: 12 uniforms summed, as a normal"),
    "wrong:modulo": ("_wrong.modulo", "wrong on purpose: x mod n, for a large n"),
    "wrong:floor": ("_wrong.floor", "wrong on purpose: floor(n u), for a large n"),
    "wrong:box-muller-randu": ("_wrong.box_muller_randu", "wrong on purpose: Box-Muller on RANDU"),
}
