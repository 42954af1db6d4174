"""Groups of tests, by the kind of defect that they are for."""

from rngtest.empirical._base import Test
from rngtest.results._severity import GROUPS

_BY_FOLDER = {
    "bits": "mixing",
    "searches": "mixing",
    "sampler": "distribution",
    "simulation": "simulation",
    "chain": "distribution",
    "two_sample": "distribution",
    "vectors": "distribution",
}
_BY_NAME = {
    "frequency": "bit-bias stuck chi-square kolmogorov-smirnov symbols residues modulo-bias "
    "nist-frequency nist-block-frequency nist-cumulative-sums fips-140-2 "
    "shuffles.positions draws.items rows.positions records.format",
    "dependence": "vector.serial",
    "repeats": "repeated-blocks value-duplicates records.duplicates",
    "state": "collision",
    "lattice": "lattice birthday-spacings",
    "lags": "lag-relation echo gap-all autocorrelation value-lags nist-dft",
    "mixing": "low-bits",
    "linear": "linear-complexity matrix-rank nist-linear-complexity nist-rank",
}
_GROUP_OF = {name: group for group, names in _BY_NAME.items() for name in names.split()}


def group_of(test: type[Test]) -> str:
    """The group that a test declares, or else the one that its name or its folder gives it."""
    package, _, place = test.__module__.partition(".empirical.")
    if test.group or package != "rngtest":
        return test.group if test.group in GROUPS else "other"
    return _GROUP_OF.get(test.name) or _BY_FOLDER.get(place.partition(".")[0], "dependence")
