"""`verify`: every published figure, recomputed.

Importing this package binds `skipline.verify` to it, so the package itself is callable as the function.
"""

import sys
from types import ModuleType

from skipline.verify.run import verify

__all__ = ["verify"]


class _CallablePackage(ModuleType):
    __call__ = staticmethod(verify)


sys.modules[__name__].__class__ = _CallablePackage
