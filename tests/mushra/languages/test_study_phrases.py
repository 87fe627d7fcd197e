"""`language` and `phrases` in a study file, as people write them."""

import copy
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mushra.languages import ENGLISH, catalogues, phrase, plural
from mushra.study import read_study
from mushra.study.phrases import read_language
from tests.mushra.commands import line_of, mushra, write_audio, write_text

ITEMS = "items:\n  one: {reference: a.wav, conditions: {opus: b.wav}}\n"
HEADER = 'msgid ""\nmsgstr ""\n"Language: sv\\n"\n"Content-Type: text/plain; charset=utf-8\\n"\n\n'
SWEDISH = HEADER + 'msgid "Take a break"\nmsgstr "Ta en paus nu när du hör"\n'
BREAK = phrase("Take a break")


@pytest.fixture
def write(tmp_path):
    write_audio(tmp_path, "a.wav", "b.wav")
    return lambda keys: write_text(tmp_path / "study.yaml", ITEMS + keys)


def language_of(path):
    return read_language(read_study(path).require_sound().study, path.parent)[0]


def trials(language, count):
    return language.say(plural("{count} trial", "{count} trials", count))


@pytest.mark.parametrize(
    ("typed", "tag"),
    [
        *[(typed, "de") for typed in ("de", "DE", "German", "deutsch", "ger", "deu", "allemand")],
        *[(typed, "pt-BR") for typed in ("pt-BR", "pt_br", "Brazilian Portuguese")],
        *[(typed, "ja") for typed in ("日本語", "JP", "Japanese")],
        ("zh_CN", "zh-CN"),
        ("zh-hans", "zh-Hans"),
        ("Simplified Chinese", "zh-Hans"),
        ("de_DE.UTF-8", "de-DE"),
        ("Francais", "fr"),
        ("es-419", "es-419"),
        ("en-GB", "en-GB"),
    ],
)
def test_a_language_as_people_name_it(write, typed, tag):
    language = language_of(write(f"language: {typed}\n"))
    assert language.tag == tag
    assert (language.say(BREAK) == "Take a break") == tag.startswith("en")


@pytest.mark.parametrize(("tag", "text"), [("de", "4,5"), ("de-CH", "4.5"), ("ja", "4.5")])
def test_numbers_have_the_regions_decimal_sign(write, tag, text):
    said = language_of(write(f"language: {tag}\n")).say(phrase("{x}", x=4.5))
    assert said == text


def test_polish_plurals_and_japanese_lists(write):
    polish = language_of(write("language: pl\n"))
    said = [trials(polish, count) for count in (1, 2, 5, 12, 22)]
    assert said == ["1 próba", "2 próby", "5 prób", "12 prób", "22 próby"]
    lacking = phrase("There is no score for {list}.", list=["A", "B", "C"])
    assert lacking == "There is no score for A, B, C."
    assert language_of(write("language: ja\n")).say(lacking).startswith("A、B、C")


def test_a_plural_needs_no_form_for_millions(write):
    italian = language_of(write("language: it\nphrases:\n  '{count} trial': [una, tante]\n"))
    assert [trials(italian, 1), trials(italian, 2)] == ["una", "tante"]


@given(st.text())
def test_what_a_user_wrote_is_neither_translated_nor_filled_in(text):
    german = catalogues.make_language("de", {})
    for written in (text, "Take a break", "{label}", "{min}"):
        assert german.say({"label": [written]}) == {"label": [written]}
        needs = phrase("“{label}” must be at least {min}.", label=written, min=1)
        assert german.say(needs) == f"„{written}“ muss mindestens 1 sein."


def test_a_phrase_survives_copying():
    german = catalogues.make_language("de", {})
    for twin in (copy.deepcopy(BREAK), pickle.loads(pickle.dumps(BREAK))):
        assert (twin, german.say(twin)) == ("Take a break", "Machen Sie eine Pause")


def test_a_study_rewords_some_phrases_and_keeps_the_rest(write):
    keys = """language: de
phrases:
  take a BREAK: Pause!
  'Please answer "{label}".': Was ist mit {label}?
  "{count} trials": [Eine Runde, "{count} Runden"]
  Thank you:
"""
    language = language_of(write(keys))
    assert language.say(BREAK) == "Pause!"
    assert language.say(phrase("Please answer “{label}”.", label="x")) == "Was ist mit x?"
    assert [trials(language, 1), trials(language, 3)] == ["Eine Runde", "3 Runden"]
    assert language.say(phrase("Thank you")) == "Vielen Dank"


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("language: Germn", "Did you mean 'de' (German)?"),
        ("language: de, en", "Write one code"),
        ("language: sv", "no built-in phrases in Swedish"),
        ("phrases: [a, b]", "takes the path of a .po file"),
        ("phrases: sv.po", "The file 'sv.po' does not exist"),
        ("phrases:\n  Take a brake: x", "Did you mean 'Take a break'?"),
        ("phrases:\n  Take a break: x\n  take a break: y", "worded twice"),
        ("phrases:\n  Take a break: Rest {minutes}", "has no placeholder {minutes}. Delete it."),
        ("phrases:\n  Take a break: [a, b]", "has no plural"),
        ("phrases:\n  Take a break: {a}", "needs a text"),
        ("phrases:\n  There is no score for {list}.: Rate {Liste}", "Use {list}, untranslated."),
        ("phrases:\n  There is no score for {list}.: Rate %s", "lacks {list}"),
        ("language: pl\nphrases:\n  '{count} trial': [a, b]", "needs 3 forms"),
    ],
)
def test_a_mistake_is_named_with_its_line(write, keys, message):
    [problem] = read_study(path := write(keys)).problems
    assert message in problem.message
    assert problem.line == len(path.read_text(encoding="utf-8").split("\n"))


@pytest.mark.parametrize(
    "content",
    [
        SWEDISH.encode(),
        SWEDISH.encode("utf-8-sig"),
        SWEDISH.replace("\n", "\r\n").encode("utf-16"),
        SWEDISH.replace("utf-8", "ISO-8859-1").encode("latin-1"),
        SWEDISH.removeprefix(HEADER).encode(),
        SWEDISH.replace('msgstr "Ta ', 'msgstr\t""\n  "Ta ').encode(),
    ],
    ids=["plain", "bom", "utf-16", "declared", "no-header", "wrapped"],
)
def test_a_po_file_as_people_save_it(write, tmp_path, content):
    (tmp_path / "SV.po").write_bytes(content)
    language = language_of(write("language: Swedish\nphrases: sv.po\n"))
    assert language.say(BREAK) == "Ta en paus nu när du hör"
    assert [trials(language, 1), trials(language, 2)] == ["1 trial", "2 trials"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (SWEDISH.replace('hör"', "hör").encode(), "sv.po, line 7: This is no line"),
        (SWEDISH.replace("nu", '"nu"').encode(), "sv.po, line 7: This is no line"),
        (SWEDISH.encode("latin-1"), "sv.po, line 7: The text is not Unicode"),
        (SWEDISH.replace("a break", "a brake").encode(), "sv.po, line 6: There is no phrase"),
        (SWEDISH.replace("nu", "{nu}").encode(), "sv.po, line 6: 'Take a break' has no place"),
        ((SWEDISH + SWEDISH.removeprefix(HEADER)).encode(), "line 8: This msgid is listed twice"),
        (SWEDISH.replace(": sv", ": fi").encode(), "this is Finnish. Set `language: fi`"),
        (SWEDISH.replace("Language: sv", "Plural-Forms: nplurals=2; plural=n;").encode(), "header"),
        (SWEDISH.replace("Language: sv", "Plural-Forms: nplurals=2; plural=x;").encode(), "header"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_mistake_in_a_po_file(write, tmp_path, content, message):
    (tmp_path / "sv.po").write_bytes(content)
    [problem] = read_study(write("language: sv\nphrases: sv.po\n")).problems
    assert problem.line == 4
    assert message in problem.message


def test_another_programs_catalogue_is_refused_in_a_few_lines(write, tmp_path):
    write_text(tmp_path / "sv.po", "".join(f'msgid "{n}"\nmsgstr "x"\n' for n in range(5000)))
    assert len(read_study(write("language: sv\nphrases: sv.po\n")).problems) == 20


def test_check_says_which_phrases_stay_english(write, tmp_path):
    write_text(tmp_path / "sv.po", SWEDISH + '\n#, fuzzy\nmsgid "Bad"\nmsgstr "Bad"\n')
    path = write("language: sv\nphrases: sv.po\n")
    result = mushra("check", path)
    total = len(catalogues.known_phrases())
    [warning] = [line for line in result.output.splitlines() if "in English" in line]
    assert f"line {line_of(path.read_text(), 'phrases')}: Swedish lacks {total - 1}" in warning
    assert "'Bad'" in warning
    assert result.exit_code == 0

    output = mushra("check", write("language: zh-TW\n")).output
    assert "model-made" in output
    assert "simplified characters" in output
    assert "in English" not in output


@pytest.mark.parametrize("tag", ["en", "pl", "ja"])
def test_the_printed_list_is_a_part_of_a_study_that_changes_nothing(write, tag):
    language = language_of(write(mushra("phrases", tag).output))
    usual = catalogues.make_language(tag, {})
    assert set(language.translations) == set(catalogues.known_phrases())
    for message in catalogues.known_phrases().values():
        sources, values = catalogues.sources_of(message), {"count": 5}
        assert language.worded(sources, values) == usual.worded(sources, values)


def test_a_language_is_added_by_following_the_errors_advice(write, tmp_path):
    [problem] = read_study(write("language: ar\n")).problems
    assert "`mushra phrases ar --po ar.po` writes and add `phrases: ar.po`" in problem.message
    file = tmp_path / "ar.po"
    assert mushra("phrases", "ar", "--po", file).exit_code == 0
    blank = file.read_text(encoding="utf-8")
    assert "model-made" not in blank
    write_text(file, blank.replace('break"\nmsgstr ""', 'break"\nmsgstr "استراحة"'))
    language = language_of(write("language: ar\nphrases: ar.po\n"))
    assert (language.say(BREAK), language.direction) == ("استراحة", "rtl")
    assert "exists already" in mushra("phrases", "ar", "--po", file).output


def test_a_study_without_the_keys_is_english(write):
    assert language_of(write("")) is ENGLISH
