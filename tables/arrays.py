"""Names for array types."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
"""Real or complex, in double precision."""

IntArray = NDArray[np.intp]
Mask = NDArray[np.bool_]
