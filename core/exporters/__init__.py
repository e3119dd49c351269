"""Writing a public transcript as text, subtitles, Word, a web page or a video."""
