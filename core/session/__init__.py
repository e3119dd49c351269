"""Everything that the window does, without any widget.

`session.Session` is the way in. Widgets show its state, listen to its `events.Event`s and send it
commands, all on one thread, which `loop.Loop` runs. Slow work goes through `background`. Tests
drive a session with no window at all.

| Job | Where |
|---|---|
| One talk, and the list of open ones | `talk/`, `talks` |
| From a dropped file to a talk | `opening`, `dropped` |
| From a talk's file to its transcript | `queue/` |
| Consent for models, and fetching them | `downloads` |
| Checking and editing the talk that is shown | `editor/`, `playback`, `search` |
| Saving, and the way back | `saving/`, `library`, `versions`, `recent` |
| Going on after a crash | `resuming` |
| Courses | `courses/`, `course_edits` |
| Long work that is listed, with Cancel | `tasks` |
| Translating talks, and going through the result | `translation/` |
| Outputs | `exports`, `export_offer`, `publication`, `site_status` |
"""
