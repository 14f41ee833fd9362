"""Array type names."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Columns: TypeAlias = dict[str, NDArray[Any]]
"""A table: equally long arrays by field name."""

Real: TypeAlias = Any
"""Anything with arithmetic: a float, an array, SIMD lanes, or a SymPy or CasADi expression."""
