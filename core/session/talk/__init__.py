"""One recording or transcript that is open in the window.

`Talk` is the way in, and what the editor and the widgets hold. It has three parts, and each is
changed only by its own methods:

- `TalkSource`: where its words come from, and its place in a course.
- `TalkDocument`: its words with their history, its title, and how far these are saved.
- `Recognition`: the `State` and the progress of the work that gets its words.
"""

from core.session.talk.checking import Correction
from core.session.talk.recognition import State
from core.session.talk.source import TalkSource
from core.session.talk.talk import STALE_EDIT_MESSAGE, Talk

__all__ = ["STALE_EDIT_MESSAGE", "Correction", "State", "Talk", "TalkSource"]
