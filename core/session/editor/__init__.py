"""The editing of one talk, with no widgets: its text, the review, listening, cuts and subtitles.

The way in is `editor.Editor`, which the session makes for the talk that is shown. The window only
draws an editor's state and sends it commands, so all of this can be tested without a screen.

An editor is made of parts, each with one job:

- `TextBuffer` is the transcript as plain text, with a selection. Its `TextMap` says where each
  word lies in that text.
- `Typist` turns keystrokes into edits of the transcript.
- `Review` leads the user from one `ReviewPlace` to the next: the words, marks and speakers that
  are most likely to be wrong.
- `Listening` and `ListenThrough` tie the text to the playback.
- `Cutting` cuts, mutes and hides parts of the recording.
- `Disfluencies` keeps a filler or a stutter, or cuts them all.
- `SubtitleEditor` holds the cues, the chosen one, and the commands that change it.
- `MovedEnds` knows which sentence ends the last change of the tuning moved.
- `Outline` holds the headings and the suggested chapters.
- `TermOffers` and `MuteOffers` offer to repeat a correction or a mute elsewhere.

Two kinds of number run through the package. An *index* counts the transcript's words. A
*position* counts UTF-16 code units of the text, as Qt does.
"""
