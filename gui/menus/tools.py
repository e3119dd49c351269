"""The Tools and Help menus."""

from functools import partial

from PySide6.QtWidgets import QMenu

from core.session.talk import Talk
from gui import presets
from gui.dialogs.about import show_about
from gui.dialogs.guide import show_guide
from gui.dialogs.keys import show_keys
from gui.menus.builder import MenuBuilder, always


def add_tools_menu(menu: MenuBuilder) -> None:
    commands = menu.commands
    is_in_course = menu.if_talk(lambda talk: talk.course)

    def all_talks_are_idle() -> bool:
        return not any(talk.is_working for talk in menu.session.talks.all)

    menu.start_menu("&Tools")
    menu.add("Language and Speech &Models…", commands.show_models, when=always)
    menu.add("&Glossary…", commands.edit_glossary, when=always)
    menu.add("The Course’s Te&rms…", menu.on_talk(commands.edit_course_terms), when=is_in_course)
    preset_menu = menu.add_submenu("&How Carefully to Transcribe")
    preset_menu.aboutToShow.connect(partial(_list_presets, preset_menu))
    menu.add_separator()
    is_ready = menu.if_talk(lambda talk: not talk.why_not_ready)
    menu.add("Tra&nslate…", menu.on_talk(commands.translate), when=is_ready)
    menu.add("Change This Talk’s &Language…", menu.on_talk(commands.change_language))
    _add_transcribing_again(menu)
    menu.add("&Clear Unfinished Work", commands.clear_unfinished, when=all_talks_are_idle)


def add_help_menu(menu: MenuBuilder) -> None:
    def show_all_keys() -> None:
        show_keys(menu.window, [(title, items.actions()) for title, items in menu.menus.items()])

    menu.start_menu("&Help")
    menu.add("&Guide", partial(show_guide, menu.window), "F1", when=always)
    menu.add("&Keys", show_all_keys, when=always)
    menu.add("Try a &Sample", menu.commands.opener.open_sample, when=always)
    menu.add("&About Pausemark", partial(show_about, menu.window), when=always)


def _add_transcribing_again(menu: MenuBuilder) -> None:
    menu.add(
        "Transcribe &Again",
        menu.on_talk(menu.session.opening.transcribe_again),
        when=menu.if_talk(lambda talk: talk.transcript.recording),
    )
    menu.add(
        "Transcribe with the &Best Model…",
        menu.on_talk(menu.commands.transcribe_with_best),
        when=menu.if_talk(_is_ready_for_best_model),
    )
    menu.add(
        "Transcribe Another Sound &Track…",
        menu.on_talk(menu.commands.choose_track),
        when=menu.if_talk(lambda talk: talk.transcript.track),
    )


def _is_ready_for_best_model(talk: Talk) -> bool:
    return bool(talk.transcript.recording and talk.transcript.timed and not talk.why_not_ready)


def _list_presets(preset_menu: QMenu) -> None:
    """Fill the menu anew, since each title has this computer's latest time for the preset."""
    preset_menu.clear()
    for preset in presets.offered_presets():
        choose = partial(presets.choose_preset, preset)
        item = preset_menu.addAction(presets.describe_preset(preset), choose)
        item.setCheckable(True)
        item.setChecked(preset == presets.chosen_preset())
