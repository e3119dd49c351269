"""A talk's slides: their terms, when each was shown, and the copy that students get.

There are four ways in:

- `terms.slide_terms` finds the names and rare words in a file of slides or notes, and
  `applying.with_terms` puts them into a transcript.
- `placing.place_slides` tells which slide was shown at which word, for chapters and exports. For
  that, `deck` reads the file's pages (`DeckPage`), `stills` finds the stretches in which the video
  shows one picture (`Still`), and `finding` brings the two together (`FoundSlide`).
- `choosing` applies and changes what the lecturer decided about the slides (`Slide`).
- `sharing.shared_copy` cleans a file for students, and `sharing.reason_to_hold_back` tells when
  the lecturer must be asked first.

Only the terms may come from speaker's notes and hidden slides. All else is what an audience sees.
"""
