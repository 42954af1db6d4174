"""The named samplers. Each is `module.function`, with a line for `rngtest list`."""

_FAMILIES: dict[str, dict[str, tuple[str, str]]] = {
    "_inversion": {
        "inversion:exponential": ("exponential", "exponential, by inversion"),
        "inversion:cauchy": ("cauchy", "Cauchy, by inversion"),
        "inversion:weibull": ("weibull", "Weibull, by inversion"),
        "inversion:pareto": ("pareto", "Pareto, by inversion"),
        "inversion:geometric": ("geometric", "geometric, by inversion"),
        "inversion:table": ("table", "a finite table, by a search of its sums"),
        "inversion:poisson": ("poisson", "Poisson, by its recurrence"),
        "inversion:normal": ("normal", "normal, by inversion of two uniforms"),
        "inversion:truncated-normal": ("truncated_normal", "normal within bounds, by inversion"),
        "inversion:numerical": ("numerical", "gamma, by solving its CDF numerically"),
    },
    "_polar": {
        "box-muller": ("box_muller", "normal, by Box and Muller's transformation"),
        "polar": ("polar", "normal, by Marsaglia's polar method"),
        "polar:cauchy": ("polar_cauchy", "Cauchy, as the slope of a point in a disc"),
    },
    "_transformation": {
        "transformation:t": ("t", "Student's t, from a normal and a chi-square"),
        "transformation:f": ("f", "F, from two chi-squares"),
        "transformation:beta": ("beta", "beta, from two gammas"),
        "transformation:beta-order": ("beta_order", "beta, as an order statistic"),
        "transformation:gamma": ("gamma", "gamma, as a sum of exponentials"),
        "transformation:noncentral-t": ("noncentral_t", "non-central t, from a shifted normal"),
        "transformation:noncentral-chi2": ("noncentral_chi2", "non-central chi-square, as squares"),
        "transformation:noncentral-f": ("noncentral_f", "non-central F, from two chi-squares"),
        "transformation:bernoulli": ("bernoulli", "Bernoulli, by a comparison"),
        "transformation:binomial": ("binomial", "binomial, as a count of successes"),
        "transformation:poisson": ("poisson", "Poisson, from waiting times"),
    },
    "_mixture": {
        "mixture:t": ("t", "Student's t, as a scale mixture of normals"),
        "mixture:negative-binomial": ("negative_binomial", "negative binomial, as gamma-Poisson"),
        "mixture:noncentral-chi2": ("noncentral_chi2", "non-central chi-square, Poisson-mixed"),
        "mixture:normals": ("normals", "a finite mixture of normals"),
    },
    "_alias": {"alias": ("alias", "a finite table, by Walker's alias method")},
    "_rejection": {
        "rejection:normal": ("normal", "normal, by rejection from Cauchy"),
        "rejection:half-normal": ("half_normal", "half-normal, by rejection from exponential"),
        "rejection:poisson": ("poisson", "Poisson, by rejection from Cauchy"),
        "rejection:beta": ("beta", "beta, by rejection from uniform"),
        "rejection:beta-from-beta": ("beta_from_beta", "beta, from a beta of whole shapes"),
        "rejection:von-mises": ("von_mises", "von Mises, by rejection from uniform"),
        "rejection:truncated-exponential": (
            "truncated_exponential",
            "exponential on (0, b), by rejection with squeezes",
        ),
    },
    "_ratio": {
        "ratio-of-uniforms:normal": ("normal", "normal, by the ratio of uniforms"),
        "ratio-of-uniforms:rayleigh": ("rayleigh", "Rayleigh, by the ratio of uniforms"),
        "ratio-of-uniforms:gamma": ("gamma", "gamma, by the ratio of uniforms about its mode"),
        "ratio-of-uniforms:vector": ("normal_vector", "normal vectors, by the ratio of uniforms"),
    },
    "_adaptive": {
        "adaptive-rejection:normal": ("normal", "normal, under tangents or secants"),
        "adaptive-rejection:gamma": ("gamma", "gamma, under tangents or secants"),
        "adaptive-rejection:beta": ("beta", "beta, under tangents or secants"),
    },
    "_ziggurat": {"ziggurat": ("ziggurat", "normal, by a ziggurat of any number of layers")},
    "_markov": {
        "metropolis-hastings": ("beta", "beta, by an independence chain; dependent until thinned"),
        "gibbs": ("gibbs_marginal", "normal, by a Gibbs sampler; dependent until thinned"),
    },
    "_local_chains": {
        "slice": ("slice_sampler", "two normals, by slice sampling; dependent until thinned"),
        "adaptive-rejection-metropolis": ("arms", "two normals, by ARMS; dependent until thinned"),
    },
    "_examples": {
        "vector:normal": ("normal", "multivariate normal, by any of four methods"),
        "vector:t": ("t", "multivariate t"),
        "vector:spherical": ("sphere", "uniform on a sphere"),
        "vector:elliptical": ("ellipsoid", "uniform inside an ellipsoid"),
        "vector:wishart": ("wishart", "Wishart, by Bartlett's decomposition"),
        "vector:noncentral-wishart": ("noncentral_wishart", "non-central Wishart"),
    },
    "_vectors": {
        "vector:multinomial": ("multinomial", "multinomial, from conditional binomials"),
        "vector:dirichlet": ("dirichlet", "Dirichlet, from gammas"),
        "vector:order-statistics": ("order_statistics", "sorted uniforms, from spacings"),
    },
    "_poisson_processes": {
        "process:poisson": ("poisson_process", "Poisson process on a line"),
        "process:poisson-disc": ("poisson_disc", "Poisson process in a disc"),
        "process:time-change": ("_examples.time_change", "Poisson process, by a change of time"),
        "process:thinning": ("_examples.thinning", "Poisson process, by thinning"),
    },
    "_brownian": {
        "process:brownian": ("brownian_motion", "Brownian motion, by midpoint refinement"),
        "process:geometric-brownian": ("geometric_brownian_motion", "geometric Brownian motion"),
    },
    "_time_series": {
        "process:arma": ("arima", "ARMA(p, q) series"),
        "process:arima": ("integrated", "ARIMA(p, d, q) series"),
        "process:garch": ("garch", "GARCH(1, 1) series"),
    },
    "_point_processes": {
        "process:cox": ("cox_process", "Cox process, with a gamma rate"),
        "process:thomas": ("thomas_process", "Thomas's Poisson cluster process, on a torus"),
        "process:strauss": ("strauss_process", "Strauss process, by births and deaths"),
    },
    "_wrong": {
        "wrong:sum-of-12": ("sum_of_12", "wrong on purpose: 12 uniforms summed, as a normal"),
        "wrong:modulo": ("modulo", "wrong on purpose: x mod n, for a large n"),
        "wrong:floor": ("floor", "wrong on purpose: floor(n u), for a large n"),
        "wrong:box-muller-randu": ("box_muller_randu", "wrong on purpose: Box-Muller on RANDU"),
    },
}

SAMPLERS: dict[str, tuple[str, str]] = {
    name: (function if "." in function else f"{module}.{function}", summary)
    for module, family in _FAMILIES.items()
    for name, (function, summary) in family.items()
}
