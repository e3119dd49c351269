"""The two readers behind `audio.decoding.Recording`: libsndfile and FFmpeg."""
