"""Everything between a media file and timed words: reading, signal processing and recognition.

A file is decoded into 16 kHz mono blocks, which are conditioned and cut at pauses into chunks. A
recogniser transcribes each chunk. The recognisers' models are found and downloaded here too.
"""

from core.compat.importer import serve_released_names

serve_released_names()
