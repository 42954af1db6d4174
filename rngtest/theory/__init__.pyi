from ._api import Resolution as Resolution
from ._api import Spectral as Spectral
from ._api import Theory as Theory
from ._api import analyze as analyze
from ._api import k_distribution as k_distribution
from ._api import period as period
from ._api import spectral_test as spectral_test
