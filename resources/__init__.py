"""Trained packs and weights, the icon, the sample, and the means to run the networks offline."""

import os
from pathlib import Path

FOLDER = Path(__file__).parent

# These libraries read their switches as they load, and every process of ours passes here first.
os.environ["ORT_DISABLE_TELEMETRY"] = os.environ["HF_HUB_DISABLE_TELEMETRY"] = "1"
