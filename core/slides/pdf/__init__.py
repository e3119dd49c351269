"""PDF files, reduced to what an audience sees.

`letters` reads a page's text with its positions. `slide_areas.find_slide_areas` tells which pages,
and which part of each, are slides and not the speaker's notes. `cleaning` makes the shared copy.
Documents and pages are pypdfium2's, and lengths are in points, with y pointing up.
"""
