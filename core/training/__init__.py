"""This package fits the few weights that the recogniser and score fusion use, on development sets.

A development set is a folder in which NAME.ref.txt is the reference for NAME.*. The way in is
`pausemark train --vote`, which calls two functions:

- `confidence_weights.write_word_weights` fits system combination, confidence calibration and the
  map of Parakeet's odds of a sentence end. Its data are the recognisers' raw
  `hypotheses.RecordingHypotheses`, which `word_errors` scores.
- `fusion_weights.write_fusion_weights` fits score fusion for sentence ends and commas, and
  each language's offsets. Its data are whole transcripts, as `examples.Example`.

The text models and the punctuation network are trained elsewhere, in `models.training`.
"""
