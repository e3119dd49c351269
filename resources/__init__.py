"""Language packs, the vote's weights, the icon and the sample talk."""

from pathlib import Path

FOLDER = Path(__file__).parent
