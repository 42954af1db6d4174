"""Tells you whether a random number generator is any good, and why not.

`__init__.pyi` lists the public names. Each is imported on first use, so that `--help` and an idle
pytest plugin load nothing heavy.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
