"""Arrays that those who are handed them cannot change."""

from typing import Any

import numpy as np


def read_only(array: Any) -> Any:
    """A view that cannot be written to."""
    view = np.asarray(array).view()
    view.flags.writeable = False
    return view
