"""The Translate dialog, and translations in the Export dialog."""

from PySide6.QtCore import Qt

from core.translation.freshness import pair_units
from tests.gui.conftest import press
from tests.translations import translated


def test_a_translation_is_corrected_by_keyboard_and_exported(user, talk, tmp_path):
    talk.edit(talk.transcript, translated(talk.transcript, "de"))

    def correct(dialog):
        assert dialog.language.currentText() == "German"
        assert dialog.field.toPlainText() == dialog.table.item(0, 2).text()
        user.bot.keyClick(dialog.field, Qt.Key.Key_Return)
        assert dialog.table.currentRow() == 1
        dialog.field.selectAll()
        user.bot.keyClicks(dialog.field, "<b>Zwei</b>.")
        user.bot.keyClick(dialog.field, Qt.Key.Key_Escape)

    user.will_answer(correct)
    press(user.editor.header, "Translate…")
    pairings = pair_units(talk.transcript, "de")
    assert [pairing.is_checked for pairing in pairings[:3]] == [True, True, False]
    assert not user.session.playback.is_playing

    user.export(formats=("txt", "srt"), name="talk", folder=tmp_path / "out")
    names = {path.name for path in (tmp_path / "out").iterdir()}
    assert names == {"talk.txt", "talk.srt", "talk.de.txt", "talk.de.srt"}
    assert "\n<b>Zwei</b>.\n" in (tmp_path / "out/talk.de.txt").read_text("utf-8")
