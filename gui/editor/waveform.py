"""The recording's waveform, with its pauses, sentence ends, cues, cuts and the playhead."""

import html
import logging
from bisect import bisect_left
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QWheelEvent,
)
from PySide6.QtWidgets import QToolTip, QWidget

from audio.samples import FRAMES_PER_S, Samples
from core.punctuation.explaining import explain_gap, is_long_pause
from core.session.background import Background
from core.session.editor.cutting import Cutting
from core.session.editor.moved_ends import MovedEnds
from core.session.editor.subtitles import NO_CUE
from core.session.loop import Loop
from core.session.playback import PlaybackSource
from core.subtitles.rules import Cue
from core.transcript.model import Transcript
from gui import theme
from gui.editor.end_signs import End, GapSign, draw_gap_sign
from gui.editor.redaction_bands import GRAB_PIXELS, RedactionBands
from models.text import ends_sentence

logger = logging.getLogger(__name__)

_HEIGHT = 56  # pixels
_BAR_PIXELS = 3  # from one bar to the next
_CUE_EDGE_INSET = 2  # pixels
_MIN_SPAN_S = 2.0  # fully zoomed in
_FIRST_SPAN_S = 30.0
_MAX_DETAIL_SPAN_S = 600.0  # a wider view shows no single pauses or cues
_FULL_HEIGHT_PERCENTILE = 99.5  # so that one bang does not flatten the rest
_SILENT_PEAK = 1e-4
_WHEEL_NOTCH = 120  # Qt's units
_ZOOM_PER_NOTCH = 1.25
# Shares of the time that is in view:
_SCROLL_STEP = 0.1  # for a notch of the wheel, or an arrow key
_DRAG_SCROLL_STEP = 0.03  # for each move of a pointer that is dragged past the side
_PLAYHEAD_LIMIT = 0.95  # once the playhead is past this, the view jumps…
_PLAYHEAD_AFTER_JUMP = 0.2  # …so that it is here


class _CueEdge(NamedTuple):
    number: int
    is_start: bool


class Waveform(QWidget):
    """Shows `span` seconds of the recording from `start` on, and takes clicks and drags there."""

    seek_wanted = Signal(float)
    cue_edge_dragged = Signal(int, bool, int)  # the cue, whether it is its start, and milliseconds
    cue_edge_dropped = Signal()
    peaks_loaded = Signal()

    def __init__(self, loop: Loop, cutting: Cutting) -> None:
        super().__init__()
        self.peaks: Samples = np.zeros(0, np.float32)  # from 0 to 1, FRAMES_PER_S a second
        self.start = 0.0
        self.span = _FIRST_SPAN_S
        self._source = PlaybackSource()
        self._transcript = Transcript(())
        self._moved_ends = MovedEnds()
        self._playhead = 0.0
        self._listened: Sequence[tuple[float, float]] = ()
        self._cues: Sequence[Cue] = ()
        self._chosen_cue = NO_CUE
        self._dragged_edge: _CueEdge | None = None
        self._bands = RedactionBands(cutting, self._x_at)
        self._background = Background(loop.call_soon)
        self.setAccessibleName("Waveform")
        self.setToolTip("Click to jump there. Drag to select. Scroll to zoom.")
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setFixedHeight(_HEIGHT)
        self.setMouseTracking(True)
        cutting.changed.connect(self.update)

    @property
    def duration(self) -> float:
        """The recording's length in seconds, or as much as is known of it."""
        words = self._transcript.words
        recorded = len(self.peaks) / FRAMES_PER_S or self._transcript.duration or 0.0
        last_word_end = (words[-1].end or 0.0) if words else 0.0
        return max(recorded, last_word_end)

    def show_cues(self, cues: Sequence[Cue], chosen_number: int) -> None:
        """Draw these cues in place of the pauses, with edges that can be dragged."""
        self._cues = cues
        self._chosen_cue = chosen_number
        self.update()

    def show_listened(self, listened: Sequence[tuple[float, float]]) -> None:
        """Underline the times that the user has listened to."""
        self._listened = listened
        self.update()

    def show_moved_ends(self, moved_ends: MovedEnds) -> None:
        self._moved_ends = moved_ends
        self.update()

    def set_transcript(self, transcript: Transcript, repaints: bool) -> None:
        self._transcript = transcript
        if repaints:
            self.update()

    def set_playhead(self, seconds: float) -> None:
        """Move the playhead, and keep it in view unless something is being dragged."""
        self._playhead = seconds
        is_in_view = self.start <= seconds <= self.start + _PLAYHEAD_LIMIT * self.span
        if not (is_in_view or self._dragged_edge or self._bands.is_held):
            self._scroll_to(seconds - _PLAYHEAD_AFTER_JUMP * self.span)
        self.update()

    # Reading the peaks

    def set_source(self, source: PlaybackSource) -> None:
        """Show another recording. Its peaks are read in the background."""
        if source == self._source:
            return
        self._source = source
        self.peaks = self.peaks[:0]
        self.start = 0.0
        self.span = _FIRST_SPAN_S
        if path := source.path:
            self._background.run(
                lambda: self._read_peaks(path, source),
                lambda peaks: self._show_peaks(source, peaks),
                self._log_failure,
            )

    def close_source(self) -> None:
        """Stop reading the recording, for good."""
        self._source = PlaybackSource()
        self._background.close()

    def _read_peaks(self, path: Path, source: PlaybackSource) -> Samples:
        """Run on another thread, and give up as soon as another source is shown."""
        from audio.io.waveform_peaks import read_waveform_peaks

        _, track, more_tracks, _ = source
        blocks = read_waveform_peaks(path, track, more_tracks)
        wanted_blocks = takewhile(lambda _: self._source is source, blocks)
        peaks = np.concatenate([np.zeros(1, np.float32), *wanted_blocks])
        full_height = max(np.percentile(peaks, _FULL_HEIGHT_PERCENTILE), _SILENT_PEAK)
        return np.asarray(np.minimum(peaks / full_height, 1))

    def _show_peaks(self, source: PlaybackSource, peaks: Samples) -> None:
        if self._source is source:
            self.peaks = peaks
            self.zoom(1)  # fits the view to a short recording
            self.peaks_loaded.emit()

    @staticmethod
    def _log_failure(error: BaseException) -> None:
        """Without peaks, the pauses and the playhead are still drawn."""
        logger.warning("The waveform could not be read: %s", type(error).__name__)

    # Zooming and scrolling

    def zoom(self, factor: float, around: float | None = None) -> None:
        """Zoom in by a factor, while one time stays where it is: by default, the playhead."""
        fixed_time = self._playhead if around is None else around
        share = min(max((fixed_time - self.start) / self.span, 0), 1)
        self.span = max(min(self.span / factor, self.duration), _MIN_SPAN_S)
        self._scroll_to(fixed_time - share * self.span)

    def _scroll_to(self, start: float) -> None:
        self.start = max(min(start, self.duration - self.span), 0.0)
        self.update()

    def _time_at(self, x: float) -> float:
        return self.start + self.span * x / self.width()

    def _x_at(self, seconds: float) -> float:
        return (seconds - self.start) / self.span * self.width()

    # The mouse and the keys

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        x = event.position().x()
        self._dragged_edge = self._cue_edge_at(x)
        if not self._dragged_edge:
            seconds = self._time_at(x)
            self._bands.press(seconds)
            self.seek_wanted.emit(seconds)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        x = event.position().x()
        if self._dragged_edge:
            self.cue_edge_dragged.emit(*self._dragged_edge, round(1000 * self._time_at(x)))
        elif self._bands.is_held:
            if not 0 <= x <= self.width():  # a break may be longer than what is in view
                step = _DRAG_SCROLL_STEP * self.span
                self._scroll_to(self.start + step if x > 0 else self.start - step)
            self._bands.drag(min(self._time_at(x), self.duration))
            self.update()
        is_on_edge = self._dragged_edge or self._cue_edge_at(x) or self._bands.edge_at(x)
        self.setCursor(Qt.CursorShape.SizeHorCursor if is_on_edge else Qt.CursorShape.ArrowCursor)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._dragged_edge:
            self._dragged_edge = None
            self.cue_edge_dropped.emit()
        self._bands.release()
        self.update()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and (text := self.explain_at(self._time_at(event.x()))):
            lines = html.escape(text)
            QToolTip.showText(event.globalPos(), f'<p style="white-space:pre">{lines}</p>', self)
            return True
        return super().event(event)

    def explain_at(self, seconds: float) -> str:
        """Return why the gap there has its mark, if a pause or a sentence end is drawn there."""
        words = self._transcript.words
        reach_s = self.span * GRAB_PIXELS / self.width()
        following = bisect_left(words, seconds - reach_s, key=lambda word: word.start or 0.0)
        if self._cues or not 0 < following < len(words):
            return ""
        word = words[following - 1]
        is_drawn = self.sign_after(following - 1) != GapSign(is_pause=False, end=End.NONE)
        is_in_gap = seconds + reach_s >= (word.end or 0.0)
        return explain_gap(self._transcript, following - 1) if is_drawn and is_in_gap else ""

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn = event.angleDelta()
        if abs(turn.x()) > abs(turn.y()):
            self._scroll_to(self.start - _SCROLL_STEP * self.span * turn.x() / _WHEEL_NOTCH)
        else:
            factor = _ZOOM_PER_NOTCH ** (turn.y() / _WHEEL_NOTCH)
            self.zoom(factor, around=self._time_at(event.position().x()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Left:
            self.seek_wanted.emit(self._playhead - _SCROLL_STEP * self.span)
        elif event.key() == Qt.Key.Key_Right:
            self.seek_wanted.emit(self._playhead + _SCROLL_STEP * self.span)
        else:
            super().keyPressEvent(event)

    def _visible_cues(self) -> range:
        """Return the numbers of the cues in view, or none if the view is too wide for them."""
        if self.span > _MAX_DETAIL_SPAN_S:
            return range(0)

        def started_before(seconds: float) -> int:
            return bisect_left(self._cues, 1000 * seconds, key=lambda cue: cue.start_ms)

        return range(max(started_before(self.start) - 1, 0), started_before(self.start + self.span))

    def _cue_edge_at(self, x: float) -> _CueEdge | None:
        """Two cues' edges are often a pixel apart, so each is grabbed from inside its cue."""
        by_distance = []
        for number in self._visible_cues():
            cue = self._cues[number]
            start_x = self._x_at(cue.start_ms / 1000) + _CUE_EDGE_INSET
            end_x = self._x_at(cue.end_ms / 1000) - _CUE_EDGE_INSET
            by_distance.append((abs(start_x - x), _CueEdge(number, is_start=True)))
            by_distance.append((abs(end_x - x), _CueEdge(number, is_start=False)))
        if not by_distance:
            return None
        distance, edge = min(by_distance)
        return edge if distance <= GRAB_PIXELS else None

    # Painting

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme.current_colours()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(colours.accent if self.hasFocus() else colours.line))
            painter.setBrush(QColor(colours.page))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 6, 6)
            if self._cues:
                self._draw_cues(painter, colours)
            elif self.span <= _MAX_DETAIL_SPAN_S:
                self._draw_gaps(painter)
            self._draw_listened(painter, colours)
            painter.setPen(QPen(QColor(colours.quiet), 1.6))
            painter.drawLines(self._peak_bars())
            self._bands.draw(painter, QRectF(self.rect()).adjusted(1, 2, -1, -2))
            playhead_x = self._x_at(self._playhead)
            painter.setPen(QPen(QColor(colours.doubt), 2))
            painter.drawLine(QLineF(playhead_x, 1, playhead_x, self.height() - 1))

    def _peak_bars(self) -> list[QLineF]:
        """Return a vertical line every few pixels, as high as the loudest peak up to the next."""
        xs = np.arange(4, self.width() - 2, _BAR_PIXELS)
        frames = ((self.start + self.span * xs / self.width()) * FRAMES_PER_S).astype(int)
        frames = frames[frames < len(self.peaks)]
        if not len(frames):
            return []
        middle = self.height() / 2 + 3  # the dots of sentence ends are above
        loudest = np.maximum.reduceat(self.peaks[: frames[-1] + 1], frames)
        half_heights = loudest * (middle - 14) + 0.3
        return [
            QLineF(x, middle - half_height, x, middle + half_height)
            for x, half_height in zip(xs.tolist(), half_heights.tolist(), strict=False)
        ]

    def _draw_listened(self, painter: QPainter, colours: theme.Colours) -> None:
        for start, end in self._listened:
            left = max(self._x_at(start), 3)
            right = min(self._x_at(end), self.width() - 3)
            if left < right:
                underline = QRectF(left, self.height() - 5, right - left, 3)
                painter.fillRect(underline, QColor(colours.accent))

    def _draw_cues(self, painter: QPainter, colours: theme.Colours) -> None:
        for number in self._visible_cues():
            cue = self._cues[number]
            is_chosen = number == self._chosen_cue
            left = self._x_at(cue.start_ms / 1000)
            right = self._x_at(cue.end_ms / 1000)
            painter.setPen(QPen(QColor(colours.accent), 2 if is_chosen else 1))
            painter.setBrush(QColor(colours.selection if is_chosen else colours.panel))
            painter.drawRoundedRect(QRectF(left, 3, right - left, self.height() - 6), 3, 3)

    def _draw_gaps(self, painter: QPainter) -> None:
        words = self._transcript.words

        def started_before(seconds: float) -> int:
            return bisect_left(words, seconds, key=lambda word: word.start or 0.0)

        first = max(started_before(self.start) - 1, 0)
        stop = min(started_before(self.start + self.span), len(words) - 1)
        for index in range(first, stop):
            left = self._x_at(words[index].end or 0.0)
            right = self._x_at(words[index + 1].start or 0.0)
            box = QRectF(left, 1, right - left, self.height() - 2)
            draw_gap_sign(painter, box, self.sign_after(index))

    def sign_after(self, index: int) -> GapSign:
        """Return what is drawn for the gap after a word."""
        word = self._transcript.words[index]
        if ends_sentence(word.mark):
            end = End.ADDED if word in self._moved_ends else End.KEPT
        else:
            end = End.REMOVED if word in self._moved_ends else End.NONE
        return GapSign(is_long_pause(word, self._transcript.tuning), end)
