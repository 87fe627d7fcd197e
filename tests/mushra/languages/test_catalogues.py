"""The package's catalogues hold exactly the source's phrases.

Where one of these fails, run `python -m mushra.languages.update` and fill in what it names.
"""

import re
from string import Formatter

import pytest
from babel import Locale
from babel.messages.pofile import read_po

from mushra.kinds import KINDS
from mushra.languages import BUILT_IN, catalogues, plural, update
from mushra.steps.markup import to_html

TRANSLATED = BUILT_IN[1:]


@pytest.fixture(scope="module")
def in_source():
    return {message.id for message in update.extract() if message.id}


def read(name):
    """By Babel alone, so that the package's own reading is not what is relied on."""
    with (catalogues.FOLDER / name).open("rb") as file:
        return read_po(file, abort_invalid=True)


def forms(texts):
    return [texts] if isinstance(texts, str) else list(texts)


def placeholders(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name is not None}


def test_the_package_has_the_promised_languages():
    files = {file.stem for file in catalogues.FOLDER.glob("*.po")}
    assert files == set(TRANSLATED) == {"de", "fr", "es", "pt", "pl", "zh", "ja"}


@pytest.mark.parametrize("name", ["listener.pot", *(f"{tag}.po" for tag in TRANSLATED)])
def test_no_phrase_is_missing_or_stale(in_source, name):
    listed = {message.id for message in read(name) if message.id}
    assert {"missing": in_source - listed, "stale": listed - in_source} == {
        "missing": set(),
        "stale": set(),
    }


@pytest.mark.parametrize("tag", TRANSLATED)
def test_every_phrase_is_translated_with_its_placeholders_and_emphasis(tag):
    catalog = read(f"{tag}.po")
    for message in (message for message in catalog if message.id):
        source, texts = forms(message.id)[-1], forms(message.string)
        assert all(texts), source
        assert not message.fuzzy, source
        assert len(texts) == (catalog.num_plurals if message.pluralizable else 1), source
        for text in texts:
            assert placeholders(text) == placeholders(source), text
            # Beside Chinese or Japanese punctuation, Markdown's stars can fail to close.
            assert to_html(text).count("<strong>") == source.count("**") // 2, text


@pytest.mark.parametrize("tag", TRANSLATED)
def test_a_catalogue_says_who_made_it(tag):
    text = (catalogues.FOLDER / f"{tag}.po").read_text(encoding="utf-8")
    assert "model-made, and no native speaker has checked" in text.partition("msgid")[0]
    assert "Last-Translator" not in text


@pytest.mark.parametrize("tag", TRANSLATED)
def test_the_words_of_a_scale_stay_distinct(tag):
    language = catalogues.make_language(tag, {})
    for scale in (scale for kind in KINDS.values() for scale in kind.scales):
        assert len(set(language.say(scale.labels))) == len(scale.labels)


@pytest.mark.parametrize("tag", TRANSLATED)
def test_plural_forms_divide_the_counts_as_unicode_does(tag):
    language, rule = catalogues.make_language(tag, {}), Locale(tag).plural_form
    wordings = {}
    for count in range(1, 250):
        said = language.say(plural("{count} trial", "{count} trials", count))
        wordings.setdefault(rule(count), set()).add(said.replace(str(count), "N"))
    assert [len(each) for each in wordings.values()] == [1] * len(wordings)
    assert len(set.union(*wordings.values())) == len(wordings)


def test_phrases_are_found_in_all_three_kinds_of_source(tmp_path):
    sources = {
        "mushra/a.py": 'phrase("In " "Python")\nplural("One", "Many", n)\nother("Not this")',
        "templates/a.html": '<p>{{ phrase("In a template") }}</p>',
        "static/listener/a.js": 'this.#x = `${phrase("Quoted")}`; phrase("In " + "a script", {});',
    }
    for name, text in sources.items():
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text(text)
    found = {message.id for message in update.extract(tmp_path) if message.id}
    assert found == {"In Python", ("One", "Many"), "In a template", "Quoted", "In a script"}


def test_the_extraction_overlooks_no_marked_text(in_source):
    """Babel passes over a phrase within another's brackets, and one that is not literal."""
    texts = [forms(each)[0] for each in in_source]
    for file in (file for pattern in update.SOURCES for file in update.ROOT.glob(pattern)):
        for quote, start in re.findall(
            r'\b(?:phrase|plural)\(\s*(f?"|`)([^"`]*)', file.read_text(encoding="utf-8")
        ):
            assert quote == '"', f"{file}: {start}"
            assert any(text.startswith(start) for text in texts), f"{file}: {start}"
