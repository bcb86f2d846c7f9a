"""The catalogues, against the source. docs/update_translations.py mends what these find."""

import gettext
import io
import re

import pytest

from docs.update_translations import LOCALE, read, template
from unblur import language
from unblur.options import OPTIONS

CATALOGUES = sorted(LOCALE.glob("*/LC_MESSAGES/unblur.po"))


def test_german_has_every_message():
    german = read(LOCALE / "de/LC_MESSAGES/unblur.po")
    done = {message.id for message in german if message.string and not message.fuzzy}
    assert done == {message.id for message in template()}
    assert "Model-made" in german.header_comment


@pytest.mark.parametrize("path", CATALOGUES, ids=lambda path: path.parts[-3])
def test_a_catalogue_is_compiled_and_keeps_the_placeholders(path):
    catalogue = read(path)
    built = gettext.GNUTranslations(io.BytesIO(path.with_suffix(".mo").read_bytes()))
    for message in catalogue:
        if message.id and message.string and not message.fuzzy:
            assert built.gettext(message.id) == message.string
            fields = [sorted(re.findall(r"{[^}]*}", text)) for text in (message.id, message.string)]
            assert fields[0] == fields[1], message.id


def test_a_plans_words_are_translated_clause_by_clause():
    words = "Soft, blur size 7.5 px (from the edge); Unsharp Mask (radius 1.20, amount 0.50) at 80% strength"
    assert language.tr_clauses(words) == words
    language.speak(str(LOCALE / "de/LC_MESSAGES/unblur.mo"), ",")
    try:
        assert language.tr_clauses(words) == (
            "Weich, Unschärfe 7,5 px (aus der Kante); Unscharfmaske (Radius 1,20, Menge 0,50) mit 80 % Stärke"
        )
    finally:
        language.speak(None, ".")


def test_a_tooltip_names_only_choices_that_its_list_has():
    for option in OPTIONS:
        shown = option.tip or option.help
        assert not re.search(r", or (0|-1)", shown) or option.name == "length"
        if option.choices:
            assert not re.search(rf"(^|; )({'|'.join(option.choices)}) ", shown)
            for name in re.findall("“(.*?)”", shown):
                assert any(label.startswith(name) for label in option.choices.values())
