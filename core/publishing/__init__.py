"""What students get: a web page, a Word document, chapters, and the video with its subtitles."""
