"""Reference samplers of non-uniform laws, random vectors and processes.

`create("ziggurat", seed=1)` makes one from its name. The other functions take your own law.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rngtest.samplers._adaptive import adaptive_rejection
    from rngtest.samplers._alias import alias
    from rngtest.samplers._base import Density, Sampler
    from rngtest.samplers._brownian import brownian_motion, geometric_brownian_motion
    from rngtest.samplers._inversion import inversion, table
    from rngtest.samplers._markov import gibbs, metropolis_hastings
    from rngtest.samplers._mixture import mixture
    from rngtest.samplers._poisson_processes import (
        poisson_disc,
        poisson_process,
        poisson_thinning,
        poisson_time_change,
    )
    from rngtest.samplers._ratio import ratio_of_uniforms
    from rngtest.samplers._registry import create
    from rngtest.samplers._rejection import rejection
    from rngtest.samplers._vector_base import VectorSampler
    from rngtest.samplers._vectors import (
        dirichlet,
        elliptical,
        multinomial,
        multivariate_normal,
        multivariate_t,
        order_statistics,
        spherical,
        wishart,
    )

__all__ = [
    "Density", "Sampler", "VectorSampler", "adaptive_rejection", "alias", "brownian_motion",
    "create", "dirichlet", "elliptical", "geometric_brownian_motion", "gibbs", "inversion",
    "metropolis_hastings", "mixture", "multinomial", "multivariate_normal", "multivariate_t",
    "order_statistics", "poisson_disc", "poisson_process", "poisson_thinning",
    "poisson_time_change", "ratio_of_uniforms", "rejection", "spherical", "table", "wishart",
]  # fmt: skip

_HOMES = {
    "_adaptive": "adaptive_rejection",
    "_alias": "alias",
    "_base": "Density Sampler",
    "_brownian": "brownian_motion geometric_brownian_motion",
    "_inversion": "inversion table",
    "_markov": "gibbs metropolis_hastings",
    "_mixture": "mixture",
    "_poisson_processes": "poisson_disc poisson_process poisson_thinning poisson_time_change",
    "_ratio": "ratio_of_uniforms",
    "_vector_base": "VectorSampler",
    "_registry": "create",
    "_rejection": "rejection",
    "_vectors": "dirichlet elliptical multinomial multivariate_normal multivariate_t "
    "order_statistics spherical wishart",
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():  # Loaded on first use, since most need Numba or SciPy.
        if name in names.split():
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
