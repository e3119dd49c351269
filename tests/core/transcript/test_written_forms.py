"""Symbols, numbers and unspaced scripts stay right."""

import io
from dataclasses import replace
from zipfile import ZipFile

import docx
import pytest
from docx.oxml import parse_xml

import pausemark
from audio.recogniser import RecognisedWord
from core.asr.numerals import unify_small_numbers, write_clock_times, write_decimals
from core.base.errors import InputError
from core.exporters.outline import format_youtube_chapters, with_heading
from core.importers.readers import parse
from core.importers.word_document import extract_docx_text
from core.punctuation.sentence_ends import punctuate
from core.slides.pdf_text import mend_pdf_text
from core.slides.reading import slide_text
from core.subtitles.rules import CueRules, measure_text_width
from core.subtitles.sheet import CueSheet
from core.transcript.editing.passage import lay_out_passage
from core.transcript.languages import interpret_source_marks
from core.transcript.model import Transcript, Word
from core.transcript.prose import as_prose
from tests.helpers import spoken, voted

THAI = "วันนี้เราจะมาเรียนเรื่องโครงสร้างข้อมูลและขั้นตอนวิธีที่ใช้ในการค้นหาข้อมูลจำนวนมาก"
LAO = "ມື້ນີ້ພວກເຮົາຈະຮຽນກ່ຽວກັບໂຄງສ້າງຂໍ້ມູນແລະວິທີການຄົ້ນຫາຂໍ້ມູນຈຳນວນຫຼາຍໃນຄອມພິວເຕີ"


@pytest.mark.parametrize(
    "word",
    "α μm µs www.example.org p53 np.array def my_list f(x) x numpy help@example.org mg".split(),
)
def test_a_symbol_that_opens_a_sentence_gets_no_capital(word):
    text = f"We need a name for it. {word} is the one that we use. Then we go on."
    assert as_prose(voted(text, "en")) == text


@pytest.mark.parametrize(
    ("text", "language", "wanted"),
    [
        ("It is hard. e.g. this one is. We go on.", "en", "E.g."),
        ("It is hard. then we go on. We stop.", "en", "Then"),
        ("it is hard. mitochondria are small. we stop.", "en", "Mitochondria"),
        ("Είναι δύσκολο. αυτό είναι όλο.", "el", "Αυτό"),
    ],
)
def test_an_ordinary_word_still_gets_one(text, language, wanted):
    assert wanted in as_prose(voted(text, language))


@pytest.mark.parametrize(
    ("heard", "wanted"),
    [
        ("the exam starts at 1045.", "10:45."),
        ("we meet again at 10-45 on Monday", "10:45"),
        ("we are back at 9.30, so go", "9:30,"),
        ("it is 930 am", "9:30"),
        ("it is 9.30pm.", "9:30pm."),
        ("the war ends in 1045.", "1045."),
        ("the range starts at 100.", "100."),
        ("it starts at 1045 degrees", "1045"),
        ("the shares traded at 10.45.", "10.45."),
        ("the war was to end by 1945.", "1945."),
    ],
)
def test_a_time_of_day_gets_its_colon_and_no_other_number_does(heard, wanted):
    assert wanted in [
        w.text for w in write_clock_times([RecognisedWord(t, 0, 1, 1) for t in heard.split()])
    ]


@pytest.mark.parametrize(
    ("heard", "wanted"),
    [
        ("We have 8 bits. All eight are set.", "We have eight bits All eight are set"),
        ("Take 8, add 8 and get eight more.", "Take 8 add 8 and get 8 more"),
        ("Eight is 8 and 8.", "Eight is eight and eight"),
        ("We have 8. So. Then eight.", "We have 8 So Then eight"),
        (
            "We have 8 of twenty eight, or eight hundred.",
            "We have 8 of twenty eight or eight hundred",
        ),
        ("This one is 1.", "This one is 1"),
    ],
)
def test_a_number_is_written_one_way_in_neighbouring_sentences(heard, wanted):
    assert " ".join(word.text for word in unify_small_numbers(spoken(heard).words)) == wanted


def lines_of(text, language=None, length=42):
    captions = f"1\n00:00:00,000 --> 00:00:07,000\n{text}\n".encode()
    transcript = punctuate(parse(captions, "srt", language).transcript)
    cues = CueSheet(CueRules(line_length=length)).cues(transcript)
    return [line for cue in cues for line in cue.lines]


@pytest.mark.parametrize(("text", "language"), [(THAI, "th"), (LAO, "lo")])
def test_scripts_with_spaces_only_between_clauses_fit_their_lines_and_get_no_latin_marks(
    text, language
):
    lines = lines_of(text, language)
    assert "".join(lines) == text and max(map(measure_text_width, lines)) <= 42
    assert all(measure_text_width(line[0]) and line[-1] not in "เแโใไເແໂໃໄ" for line in lines)
    transcript = voted(f"{text} {text}", language)
    assert lay_out_passage(transcript, range(len(transcript.words))).text == f"{text} {text}"


@pytest.mark.parametrize("length", [24, 30, 36, 42])
@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "下面我们继续分析中国古代经济发展历史上几个重要问题。",
            "继续 分析 中国 经济 发展 历史 重要",
        ),
        (
            "私たちは最新のシミュレーションの結果をこれから詳しく見てみましょう。",
            "シミュレーション 最新 結果",
        ),
    ],
)
def test_no_line_breaks_inside_a_chinese_or_japanese_word(text, words, length):
    lines = lines_of(text, length=length)
    assert [word for word in words.split() if not any(word in line for line in lines)] == []


def test_no_mark_is_put_inside_a_title():
    titles = "《河流从哪里来为什么流向大海》", "《天气变了我们怎么办》"
    text = as_prose(
        voted(f"这学期我们要读{titles[0]}这本书请大家提前看一下{titles[1]}的第二章", "zh")
    )
    assert all(title in text for title in titles) and "。" in text


def math(tag, **parts):
    return (
        f"<m:{tag}>"
        + "".join(
            f"<m:{n}>{own if '<' in own else f'<m:r><m:t>{own}</m:t></m:r>'}</m:{n}>"
            for n, own in parts.items()
        )
        + f"</m:{tag}>"
    )


def test_powers_indices_and_equations_of_a_word_file_are_kept():
    paragraph = (document := docx.Document()).add_paragraph()
    for text, place in (
        ("10", ""),
        ("-", "super"),
        ("9", "super"),
        (" of CO", ""),
        ("2", "sub"),
        (" on the 2", ""),
        ("nd", "super"),
        (", e", ""),
        ("ax", "super"),
        (" and ", ""),
    ):
        font = paragraph.add_run(text).font
        if place:
            setattr(font, f"{place}script", True)
    equation = math("f", num="a+b", den=math("sSup", e="x", sup="2")) + math("rad", e="y")
    namespace = "http://schemas.openxmlformats.org/officeDocument/2006/math"
    paragraph._p.append(parse_xml(f'<m:oMath xmlns:m="{namespace}">{equation}</m:oMath>'))
    document.save(data := io.BytesIO())
    assert extract_docx_text(data.getvalue()) == "10⁻⁹ of CO₂ on the 2nd, e^ax and (a+b)/x²√y"


@pytest.mark.parametrize("first", [27, 11])
def test_the_ligatures_of_texs_bitmap_fonts_are_read(first):
    ff, fi, fl, ffi, ffl = map(chr, range(first, first + 5))
    text = f"E{ffi}cientNet, ML{fl}ow, {fi}t, di{ff}er and shu{ffl}e\r\nnext"
    assert mend_pdf_text(text) == "EfficientNet, MLflow, fit, differ and shuffle\r\nnext"


def test_odp_slides_are_read_and_a_damaged_one_is_named(tmp_path):
    content = (
        '<o:document-content xmlns:o="o" xmlns:d="d" xmlns:t="t"><o:body><d:page>'
        "<t:p>Py<t:span>Torch</t:span><t:s/>basics</t:p><t:p>Euler</t:p></d:page></o:body></o:document-content>"
    )
    for name, text in (("a.odp", content), ("b.odp", content[:60])):
        with ZipFile(tmp_path / name, "w") as archive:
            archive.writestr("mimetype", "application/vnd.oasis.opendocument.presentation")
            archive.writestr("META-INF/manifest.xml", "<manifest/>")
            archive.writestr("content.xml", text)
    assert slide_text(tmp_path / "a.odp").splitlines() == ["PyTorch basics", "Euler"]
    with pytest.raises(InputError, match=r"b\.odp.*damaged"):
        slide_text(tmp_path / "b.odp")


def test_a_chapter_list_has_no_angle_brackets():
    talk = with_heading(replace(spoken("We begin."), duration=60), 0, "vector<int> and a > b")
    assert format_youtube_chapters(talk) == "0:00 vector＜int＞ and a ＞ b\n"


@pytest.mark.parametrize(("source", "name"), [(None, "None"), (["a"], "a list"), ({}, "a dict")])
def test_punctuate_refuses_what_is_no_text_by_name(source, name):
    with pytest.raises(pausemark.Error, match=f"not {name}$"):
        pausemark.punctuate(source)


@pytest.mark.parametrize("mode", ["r", "rb"])
def test_punctuate_takes_an_open_file(tmp_path, mode):
    (path := tmp_path / "week 1.txt").write_text("good morning everyone")
    with path.open(mode) as file:
        talk = pausemark.punctuate(file)
    assert (talk.title, talk.text.strip()) == ("week 1", "Good morning, everyone.")
    with pytest.raises(pausemark.Error, match=r"week 1\.txt: it cannot be read"):
        pausemark.punctuate(file)


@pytest.mark.parametrize(
    ("heard", "wanted"),
    [
        ("up four point six percent or point one percent", "up 4.6 percent or 0.1 percent"),
        ("twenty-three point one four million", "23.14 million"),
        ("zero point five, two more", "0.5 two more"),
        ("at one point two people left", "at one point two people left"),
        ("so point one is that", "so point one is that"),
        ("a hundred two point five", "a hundred two point five"),
    ],
)
def test_a_spelled_decimal_is_written_in_figures(heard, wanted):
    assert " ".join(word.text for word in write_decimals(spoken(heard).words)) == wanted


@pytest.mark.parametrize(("odds", "shown"), [(None, "Pourquoi?"), (6.0, "Pourquoi\xa0?")])
def test_a_french_question_mark_lacks_its_space_only_where_a_writer_left_it_out(odds, shown):
    word = Word("Pourquoi", source_mark="?", source_odds=odds)
    (interpreted,) = interpret_source_marks([word], "fr")
    assert as_prose(Transcript((interpreted._replace(mark="?"),), "fr")).strip() == shown
