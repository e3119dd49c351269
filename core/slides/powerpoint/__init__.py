"""PowerPoint files, reduced to what an audience sees.

A PPTX file is a zip of *parts* (slides, pictures, charts), joined by typed *relationships*. An XML
element names a relationship of its part by an id, in an attribute such as `r:embed`.

`visibility` removes the shapes that a slide does not show, for the text and the shared copy alike.
`cleaning.CleanedDeck` makes that copy, with the help of `embedded_objects`, `pictures` and
`animations`.
"""
