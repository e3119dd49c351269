"""Commas, question marks and capitals from linear classifiers, for packs that have no network.

`string_marks.MarkModel` serves scripts without capitals and older packs, and
`context_marks.ContextMarks` with `capitals.CapitalModel` the others. A `Pack` loads them. The
marks come as a `string_marks.MarkPrediction`.
"""
