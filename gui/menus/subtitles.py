"""The Subtitles menu."""

from functools import partial

from core.settings.store import get_settings
from core.transcript.languages import language_code
from gui.editor.subtitles.dialogs import ask_rules
from gui.menus.builder import Command, MenuBuilder, always


def add_subtitles_menu(menu: MenuBuilder) -> None:
    def panel_command(name: str) -> Command:
        """Return the command that the subtitle panel has under this name."""
        return menu.on_page(lambda page: page.subtitles.commands[name]())

    shows_subtitles = menu.on_editor(lambda editor: editor.shows_subtitles)
    add_cue_item = partial(menu.add, when=shows_subtitles)
    menu.start_menu("&Subtitles")
    add_cue_item("Next to &Fix", panel_command("Next Flagged"), "Ctrl+N")
    add_cue_item("&Split at the Caret", panel_command("Split"), "Ctrl+Return", "Ctrl+Enter")
    add_cue_item("&Merge with Next", panel_command("Merge with Next"), "Ctrl+Shift+M")
    add_cue_item("Move a Word to the Line &Below", panel_command("Word Down"), "Ctrl+Down")
    add_cue_item("Move a Word to the Line &Above", panel_command("Word Up"), "Ctrl+Up")
    add_cue_item("S&tart at the Playhead", panel_command("Start Here"), "F11", "Ctrl+Shift+I")
    add_cue_item("&End at the Playhead", panel_command("End Here"), "F12", "Ctrl+Shift+O")
    add_cue_item("Sh&orten This One", panel_command("Shorten"), "Ctrl+Shift+T")
    add_cue_item("Make This One Automatic A&gain", panel_command("Release"), "Ctrl+Shift+R")
    release_all = menu.on_editor(lambda editor: editor.subtitles.make_automatic(every_cue=True))
    add_cue_item("Make A&ll Automatic Again", release_all)
    menu.add_separator()
    is_timed = menu.on_editor(lambda editor: editor.talk.transcript.timed)
    menu.add("S&hift or Stretch All Times…", panel_command("Shift…"), when=is_timed)
    menu.add("Subtitle R&ules…", partial(_edit_rules, menu), when=always)


def _edit_rules(menu: MenuBuilder) -> None:
    page = menu.current_page()
    if page:
        page.subtitles.edit_rules()
    else:
        ask_rules(menu.window, language_code(get_settings().language))
