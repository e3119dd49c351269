"""Deciding what the user should check in a transcript, and what to offer there.

A review has two parts. It first asks how the talk's recurring terms are spelled (`terms`). It then
stops at single items: low-confidence words, uncertain marks, changes of speaker and unnamed sounds.

The way in is `places.find_review_stops`. It takes the `ReviewThresholds` that
`doubts.compute_thresholds` gives for a `Thoroughness`, and returns `UncertainTerm`s and
`ReviewItem`s. `harm` drops the items that are not worth a stop, `non_words` and `notation` judge
the n-best alternatives, and `sound_alikes` finds further items after a correction. `listening_plan`
serves the other way to check a talk: playing all of it, quickly. `differences` finds where two
states of a talk differ, and `unseen` notes the changes that the user has yet to look at.

Nothing here holds state. A review in progress belongs to `core.session.editor`.
"""
