"""After a term is corrected: offering to correct it everywhere, and in future talks."""

from collections.abc import Callable
from functools import partial

from core import editing, glossary
from core.errors import InputError
from core.writing.choices import looks_like_term
from gui.banner import Banner
from gui.talk import Talk
from gui.widgets import counted

TOPIC = "term"


def _other_places(talk: Talk, old: str) -> list[range]:
    words = talk.transcript.words
    return [span for span in editing.find(talk.transcript, old) if not words[span.start].spelled]


def offer_term(talk: Talk, banner: Banner, old: str, new: str) -> None:
    def adopt(remember: bool) -> None:
        talk.edit(editing.replace_all(talk.transcript, _other_places(talk, old), new))
        try:
            if remember:
                glossary.save_own(f"{glossary.own_text()}{old} {glossary.ARROW} {new}")
        except InputError as error:
            banner.tell(str(error))

    old, new = (text.strip('"“”()[]') for text in (old, new))
    if glossary.ARROW in old + new or not looks_like_term(old, new, talk.transcript.language):
        return
    others = len(_other_places(talk, old))
    where = f"in {counted(others, 'more place')}, and " if others else ""
    actions: dict[str, Callable[[], object]] = {
        "Replace and Remember" if others else "Remember": partial(adopt, True)
    }
    if others:
        actions["Only in This Talk"] = partial(adopt, False)
    banner.tell(f"Write “{new}” for “{old}” {where}in future talks?", actions, TOPIC, of_talk=True)
