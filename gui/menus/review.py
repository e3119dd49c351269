"""The Review and Playback menus, with which the user listens to a talk and checks its words."""

from core.session.editor.editor import Editor
from core.session.editor.listening import SKIP_S
from gui.menus.builder import Command, MenuBuilder


def add_review_menu(menu: MenuBuilder) -> None:
    menu.start_menu("&Review")
    # Tab is only shown here. The text handles it, so that elsewhere it still moves the focus.
    menu.add("&Next Place to Check\tTab", menu.on_editor(Editor.go))
    menu.add("&Previous Place\tShift+Tab", menu.on_editor(lambda editor: editor.go(forward=False)))
    shows_text = menu.on_editor(lambda editor: not editor.shows_subtitles)
    widen_forwards = menu.on_editor(lambda editor: editor.review.widen())
    widen_backwards = menu.on_editor(lambda editor: editor.review.widen(forward=False))
    menu.add("Take In the Next &Word", widen_forwards, "F2", when=shows_text)
    menu.add("Take In the Word &Before", widen_backwards, "Shift+F2", when=shows_text)
    menu.add("&Listen Again", menu.on_editor(Editor.play_place), "Ctrl+R")
    menu.add_separator()
    menu.add("See &Changes…", menu.on_talk(menu.commands.show_unseen_changes))
    menu.add("Listen &Through", menu.on_editor(Editor.toggle_listening_through), "Ctrl+Shift+L")


def add_playback_menu(menu: MenuBuilder) -> None:
    def skip(seconds: float) -> Command:
        return menu.on_editor(lambda editor: editor.listening.skip(seconds))

    def change_speed(steps: int) -> Command:
        return menu.on_page(lambda page: page.transport.change_speed(steps))

    menu.start_menu("&Playback")
    play_or_pause = menu.on_editor(lambda editor: editor.listening.toggle())
    menu.add("&Play or Pause", play_or_pause, "F8", "Ctrl+K")
    menu.add("&Back 3 Seconds", skip(-SKIP_S), "F7", "Ctrl+J")
    menu.add("&Forward 3 Seconds", skip(SKIP_S), "F9", "Ctrl+L")
    menu.add("&Slower", change_speed(-1), "F5", "Ctrl+[")
    menu.add("F&aster", change_speed(1), "F6", "Ctrl+]")
    menu.add(
        "&Caret to the Word Just Heard",
        menu.on_editor(Editor.put_caret_after_heard_word),
        "F4",
        "Ctrl+I",
    )
