"""Reference samplers of non-uniform laws, random vectors and processes.

`create("ziggurat", seed=1)` makes one from its name. The other functions take your own law.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
