"""A site's translations: their files, and their leaving once they are stale."""

from dataclasses import replace

import pytest

from core.course.site.plan import Request, Step
from core.course.site.planning import NotReady, Planner
from core.course.site.publishing import publish
from core.course.store import open_course
from core.transcript.document import to_document
from core.transcript.editing import word_edits
from core.translation.storing import without_language
from tests.cli.test_publish import check_is_whole
from tests.helpers import spoken
from tests.translations import translated, worded

TEXT = "Good morning to you all. | We begin with sorting lists and then we search them."


def split(talk):
    return word_edits.set_mark(talk, 9, ".")


class Lecturer:
    def __init__(self, root):
        self.course = root / "course"
        self.site = root / "site"
        self.package = root / "course.zip"
        self.course.mkdir()
        self.talk = translated(spoken(TEXT), "de")
        (self.course / "b.pausemark").write_bytes(to_document(spoken("Welcome.")))
        self.publish(self.talk, zip_file=self.package)

    def publish(self, talk, is_ready=True, **request):
        (self.course / "a.pausemark").write_bytes(to_document(talk))
        comparison = open_course(self.course)
        unsaved = {} if is_ready else {comparison.listed[0].id: NotReady("it is busy", talk)}
        planner = Planner()
        self.plan = planner.plan(comparison, Request(self.site, **request), unsaved)
        report = publish(self.plan, planner, unsaved)
        check_is_whole(self.site)
        return report

    def files_with(self, text):
        files = filter(lambda path: path.is_file(), self.site.rglob("*"))
        return sorted(path.name for path in files if text.encode() in path.read_bytes())


@pytest.fixture
def lecturer(tmp_path):
    return Lecturer(tmp_path)


def test_a_stale_sentence_leaves_the_site_and_its_zip_and_the_rest_stays(lecturer):
    translated_files = ["a.de.js", "a.de.search.js", "a.de.srt"]
    assert lecturer.files_with("desorting") == translated_files
    assert lecturer.files_with('href="files/a.de.docx"') == ["a.html"]
    lecturer.publish(lecturer.talk)
    assert lecturer.plan.talks[0].step == Step.SAME
    assert lecturer.package.exists()

    report = lecturer.publish(split(lecturer.talk))
    assert lecturer.files_with("desorting") == []
    assert lecturer.files_with("demorning") == translated_files
    assert not lecturer.package.exists()
    assert any("German translation leaves out 2 sentences" in line for line in report.cautions)


@pytest.mark.parametrize(
    ("edit", "stays"),
    [
        (split, False),
        (lambda talk: without_language(talk, "de"), False),
        (lambda talk: worded(talk, "de", 0, "Guten Morgen."), True),
        (lambda talk: replace(talk, words=talk.words[:3], translations=(), heard_until=1.0), True),
    ],
)
def test_a_talk_that_cannot_be_built_goes_offline_only_if_a_translation_is_stale(
    lecturer, edit, stays
):
    lecturer.publish(edit(lecturer.talk), is_ready=False)
    assert bool(lecturer.files_with("desorting")) == stays
    assert bool(lecturer.files_with("Deutsch")) == stays
