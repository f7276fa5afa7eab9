import re
from dataclasses import replace

import pytest
from crowds import OpenTest

from costlearn.listening.questions import QUESTIONS, questions
from costlearn.listening.wording import ENGLISH, SHIPPED, Wording, languages, wording_lines
from synth.errors import CostlearnError, CostlearnWarning

TRANSLATED = ["cs", "es", "fr", "hi", "ta", "tr"]


def shipped(language):
    return Wording(wording_lines(language))


@pytest.mark.parametrize("language", TRANSLATED)
def test_a_translation_has_every_text_with_its_blanks_and_is_marked(language):
    english, lines = (wording_lines(SHIPPED / f"{name}.txt") for name in ("en", language))
    assert lines.keys() == english.keys() | {"translation"}
    for name, text in english.items():
        assert sorted(re.findall(r"\{\w+\}", text)) == sorted(re.findall(r"\{\w+\}", lines[name])), name
        assert lines[name] != text or name in ("page.quoted", "page.decimal_mark", "joins.no"), name
    assert (shipped(language).model_translated, ENGLISH.model_translated) == (True, False)
    assert languages() == sorted([*TRANSLATED, "en"])


def test_the_scripts_and_the_file_name_the_same_texts():
    scripts = "".join(path.read_text() for path in (SHIPPED.parent / "server").iterdir() if path.is_file())
    texts = ENGLISH.section("page").keys()
    assert set(re.findall(r'say\("(\w+)"', scripts)) <= texts
    assert [name for name in texts if not re.search(rf'"(page\.)?{name}"', scripts)] == []


@pytest.mark.parametrize("kind", QUESTIONS)
def test_a_translation_changes_every_label_of_a_scale_and_no_value(square, kind):
    test = replace(square, kind=kind, question=QUESTIONS[kind])
    for language in TRANSLATED:
        for english, asked in zip(
            *(questions(test, 2, ["1", "2"], w) for w in (ENGLISH, shipped(language))), strict=True
        ):
            assert asked.legend != english.legend
            assert [(o.value, o.key) for o in asked.options] == [(o.value, o.key) for o in english.options]
            assert len({option.label for option in asked.options}) == len(asked.options)
            assert all(
                a.label != b.label or len(a.label) < 3 for a, b in zip(asked.options, english.options, strict=True)
            )


@pytest.mark.parametrize("kind", ["joins", "mos"])
def test_our_stored_captions_and_refusals_are_translated_but_not_a_users_question(design, kind):
    served = OpenTest(design(kind, question="Good"), places=1, lines={"base": "hi"})
    state = served.state(page := served.begin("ann"))
    refusal = served.http.get(f"{page}/audio/1/0").json()["detail"]
    texts = [refusal, *state["instructions"], *(example["caption"] for example in state["examples"])]
    assert len(texts) > 3
    assert not re.search("[a-z]", "".join(texts))
    assert state["trial"]["question"] == "Good"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_changes_some_texts_of_a_shipped_language(tmp_path, encoding):
    (path := tmp_path / "w.txt").write_bytes(
        "# a\r\nLanguage=cs-CZ\r\n\u200fmos.5 = Skvělá = 5 # {x}\r\n".encode(encoding)
    )
    wording = Wording(wording_lines(path))
    assert (wording["mos.5"], wording["mos.1"], wording.model_translated) == ("Skvělá = 5 # {x}", "Špatná", True)


@pytest.mark.parametrize(("tag", "direction"), [("ar", "rtl"), ("pa-Arab", "rtl"), ("ks-Deva", "ltr"), ("de", "ltr")])
def test_a_new_language_has_its_direction_and_a_warning_of_what_it_lacks(tmp_path, tag, direction):
    (path := tmp_path / "w.txt").write_text(f"language = {tag}")
    with pytest.warns(CostlearnWarning, match="lacks question.joins"):
        wording = Wording(wording_lines(path))
    assert (wording.direction, wording.model_translated) == (direction, False)


@pytest.mark.parametrize(
    ("line", "phrase"),
    [
        ("page.strat = Go", "`page.start`"),
        ("page.next = On", "second time"),
        ("and so on", "one line"),
        ("page.start =", "no text"),
        ("page.trial = {číslo} z {total}", "lacks {number}"),
        ('language = en" onload="x', "language tag"),
        ("direction = up", "ltr, rtl"),
        ("base = ../en", "cs, en"),
    ],
)
def test_a_mistake_is_refused_by_its_line(tmp_path, line, phrase):
    (path := tmp_path / "w.txt").write_text(f"page.next = Next\n\n{line}", encoding="utf-8")
    with pytest.raises(CostlearnError, match=re.escape(phrase)) as caught:
        wording_lines(path)
    assert (caught.value.path, caught.value.line) == (path, 3)
