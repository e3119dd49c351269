"""Signal processing on 16 kHz samples, before and after a recogniser runs.

The way in is `chunking.split_into_chunks`, which applies gain control and voice activity detection
to a recording's blocks, and yields a `Chunk` of at most 30 s at a time. `dereverberation` and
`spectrogram` prepare a chunk for a recogniser. `pauses` and `prosody` annotate the words it
returns.
"""
