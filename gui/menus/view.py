"""The View menu."""

from functools import partial

from PySide6.QtGui import QActionGroup, QKeySequence

from core.settings.store import get_settings, remember
from gui import theme
from gui.editor.page import EditorPage
from gui.editor.reading import MAX_TEXT_SIZE, MIN_TEXT_SIZE
from gui.menus.builder import Command, MenuBuilder, always

_ZOOM_STEP = 1.6


def add_view_menu(menu: MenuBuilder) -> None:
    menu.start_menu("&View")
    menu.add("&Text", menu.on_editor(lambda editor: editor.show_subtitles(False)), "Ctrl+1")
    menu.add("&Subtitles", menu.on_editor(lambda editor: editor.show_subtitles(True)), "Ctrl+2")
    move_keyboard = menu.on_page(EditorPage.toggle_keyboard)
    menu.add("Go to the &Buttons, or Back to the Text", move_keyboard, "Ctrl+T")
    _add_video(menu)
    _add_appearance(menu)
    menu.add_separator()
    _add_zooming(menu)


def _add_video(menu: MenuBuilder) -> None:
    def follow_tick() -> None:
        is_wanted = video_item.isChecked()
        remember(video=is_wanted)
        page = menu.current_page()
        if page:
            page.video.set_wanted(is_wanted)

    video_item = menu.add("&Video", follow_tick, "Ctrl+3", when=always)
    video_item.setCheckable(True)
    video_item.setChecked(get_settings().video)
    menu.add("Make the Video Lar&ge or Small", menu.on_page(EditorPage.toggle_video_size), "Ctrl+5")


def _add_appearance(menu: MenuBuilder) -> None:
    submenu = menu.add_submenu("&Appearance")
    exclusive_items = QActionGroup(submenu)
    for appearance, title in theme.APPEARANCES.items():
        item = submenu.addAction(title, partial(theme.choose_appearance, appearance))
        exclusive_items.addAction(item)
        item.setCheckable(True)
        item.setChecked(appearance == get_settings().appearance)


def _add_zooming(menu: MenuBuilder) -> None:
    def zoom_waveform(factor: float) -> Command:
        return menu.on_page(lambda page: page.transport.waveform.zoom(factor))

    enlarge_text = partial(_change_text_size, menu, 1)
    shrink_text = partial(_change_text_size, menu, -1)
    menu.add("&Larger Text", enlarge_text, QKeySequence.StandardKey.ZoomIn, "Ctrl+=", when=always)
    menu.add("S&maller Text", shrink_text, QKeySequence.StandardKey.ZoomOut, when=always)
    menu.add("Zoom Waveform &In", zoom_waveform(_ZOOM_STEP), "Ctrl+F6")
    menu.add("Zoom Waveform &Out", zoom_waveform(1 / _ZOOM_STEP), "Ctrl+F5")


def _change_text_size(menu: MenuBuilder, added_points: int) -> None:
    page = menu.current_page()
    old_points = page.text.font().pointSize() if page else get_settings().text_size
    points = min(max(old_points + added_points, MIN_TEXT_SIZE), MAX_TEXT_SIZE)
    remember(text_size=points)
    if page:
        page.set_text_size(points)
