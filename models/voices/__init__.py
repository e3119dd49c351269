"""The models of diarisation: speaker embeddings from CAM++, and their clustering into speakers.

`prints.voice_print` embeds one segment of speech, and `grouping.speakers_of` labels the segments
of a recording. `export` turns the published checkpoint into the ONNX file.
"""
