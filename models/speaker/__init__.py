"""The models of diarisation: speaker embeddings from CAM++, and their clustering into speakers.

`embedding.speaker_embedding` embeds one segment of speech, and `clustering.assign_speakers` labels
the segments of a recording. `conversion` turns the published checkpoint into the ONNX file.
"""
