"""What the network's inputs and outputs mean, shared by training and use."""

import numpy as np
from numpy.typing import NDArray

from models.capitals import CAPITAL as CAPITAL
from models.capitals import LOWER as LOWER
from models.capitals import UPPER as UPPER
from models.capitals import casing_of as casing_of

WINDOW = 128  # word pieces
UNKNOWN_PAUSE = 0
_PAUSE_EDGES_S = (0.02, 0.05, 0.1, 0.17, 0.25, 0.35, 0.45, 0.6, 0.8, 1.1, 1.6)
PAUSE_CLASSES = len(_PAUSE_EDGES_S) + 2


def pause_classes(pauses: NDArray[np.float64]) -> NDArray[np.int64]:
    classes = np.searchsorted(_PAUSE_EDGES_S, np.nan_to_num(pauses)) + 1
    return np.where(np.isnan(pauses), UNKNOWN_PAUSE, classes).astype(np.int64)
