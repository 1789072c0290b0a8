"""Private: the questions that a planner asks of a scenario, each answered by several plans."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
