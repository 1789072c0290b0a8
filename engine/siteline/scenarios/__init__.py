"""Private: what the user gave, the examples, preparing it for solving, and the saved file."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
