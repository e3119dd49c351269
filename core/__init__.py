"""This is all of Pausemark that has no window and no command line, in a folder for each job.

The main type is `transcript.model.Transcript`. `pipeline` makes one from a recording, `importers`
from a text, and `exporters` write it out. docs/architecture.md lists the folders in their layers.
"""

from core.compat.importer import serve_released_names

VERSION = "0.1.0"

serve_released_names()
