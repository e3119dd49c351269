"""Reading any recording or video as 16 kHz mono samples, on the file's own clock.

The way in is `recording.Recording`, whose `blocks()` yields ten seconds at a time. It chooses the
tracks with speech, and reads them with libsndfile (`SoundFileReader`) or FFmpeg (`FFmpegReader`).
`excerpts` reads a short span at an exact time, and `timestamps` explains the file's clock.
"""
