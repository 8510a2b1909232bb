"""RF-exposure evaluation: a lab's spreadsheets in, verdicts out.

The names in `__all__` are the public API. Everything in the submodules is private, and may change.
"""

from .api import Evaluation, evaluate
from .errors import RfbatchError, UsageError
from .version import __version__

__all__ = ["Evaluation", "RfbatchError", "UsageError", "__version__", "evaluate"]
