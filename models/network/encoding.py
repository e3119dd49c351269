"""What the punctuation network's inputs and outputs mean, in training and in use alike.

For each word piece, the network takes the class of the pause after it. It returns seven logits:
four for the marks (none, comma, period and question mark), and then three for the casing classes.
"""

import numpy as np
from numpy.typing import NDArray

from models.marking.capitals import CAPITAL as CAPITAL
from models.marking.capitals import LOWER as LOWER
from models.marking.capitals import UPPER as UPPER
from models.marking.capitals import casing_of as casing_of

PACK_WINDOW_PIECES = 128  # word pieces that a pack's own network reads at once
UNKNOWN_PAUSE = 0  # the class of a pause that was not measured; class 1 is the shortest
_PAUSE_BIN_EDGES_S = (0.02, 0.05, 0.1, 0.17, 0.25, 0.35, 0.45, 0.6, 0.8, 1.1, 1.6)
PAUSE_CLASS_COUNT = len(_PAUSE_BIN_EDGES_S) + 2  # one for each bin, and the unknown one


def pause_classes(pauses: NDArray[np.float64]) -> NDArray[np.int64]:
    """Turn pauses in seconds into their classes. NaN becomes UNKNOWN_PAUSE."""
    classes = np.searchsorted(_PAUSE_BIN_EDGES_S, np.nan_to_num(pauses)) + 1
    return np.where(np.isnan(pauses), UNKNOWN_PAUSE, classes).astype(np.int64)
