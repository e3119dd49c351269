"""This package holds the files that ship with Pausemark, and the means to run networks offline.

`FOLDER` is the way to the trained packs and weights, the icons and the sample. `inference` opens
ONNX models, and `model_folders` finds the models that were downloaded. `file_system` renames and
deletes files, and `memory` trims the heap, for every layer above.
"""

import os
from pathlib import Path

FOLDER = Path(__file__).parent

# These libraries read their switches as they load, and every process of ours passes here first.
os.environ["ORT_DISABLE_TELEMETRY"] = "1"
os.environ["HF_HUB_DISABLE_TELEMETRY"] = "1"
