"""Everything between a media file and timed words: reading, signal processing and recognition.

`io` decodes a file into 16 kHz mono blocks. `dsp` conditions them and cuts them into chunks.
`recognisers` transcribe a chunk into words, and `store` finds, downloads and loads their models.

All four share `samples` (the sample format, and the 20 ms frame), `recogniser` (the interface of a
recogniser, and the word that it returns) and `errors.AudioError`, whose text is for the user.
`translator` is the interface of a model that translates sentences.
"""

from core.compat.importer import serve_released_names

serve_released_names()
