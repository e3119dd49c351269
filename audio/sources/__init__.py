"""These are the two readers behind `audio.decoding.Recording`, and the steps that they share.

`SoundFileSource` reads plain audio files with libsndfile, and `ContainerSource` reads all else with
FFmpeg. Both yield 16 kHz mono audio in pieces of any length.
"""
