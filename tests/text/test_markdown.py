import html

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from synth.text.english.frontend import EnglishFrontEnd
from synth.text.markdown import plain_text
from synth.text.markup import read_text

ENGLISH = EnglishFrontEnd()
# ¶ is a line break.
CASES = """
Pack:¶* socks¶* soap¶¶Then go. => pack, socks, soap. then go.
• tea¶• jam => tea, jam.
- The first train is late¶- The second is not => the first train is late. the second is not.
- March 3¶- 2021 => march third, twenty twenty one.
To start:¶1. Plug it in¶2. Press play => to start. one, plug it in. two, press play.
1. Stir¶1. Ready?¶   - yes¶   - no => one, stir. two, ready? yes, no.
Then:¶3) 200 g flour => then. three, two hundred grams flour.
- [x] wash¶- [ ] dry => wash, dry.
See [the map](https://example.org/a_(b) "Map") ![a cat](cat.png) => see the map a cat.
See [this][1].[^2]¶¶[1]: https://example.org => see this.
<https://example.org|our site> => our site.
## News¶Some **bold**, _thin_, `code` and ~~old~~ text => news. some bold, thin, code and old text.
**Name:** Bob¶**Age:** 5 => name, bob, age, five.
> Be¶> brief¶¶--- => be brief.
```python¶go()¶stop¶``` => go. stop.
| Item | Cost |¶|---|--:|¶| tea | 2 | each | => item, cost. tea, two, each.
one<br>two <b>three</b> => one, two three.
It ends.** Done => it ends. done.
We&#39;re Q&amp;A &#x2014; 5&nbsp;000 &lt; 6 => we're q and a, five thousand less than six.
`a &gt; b` => a greater than b.
2*3*4 => two times three times four.
Press * or #. => press star or pound.
* => star.
it`s what it`s for => it's what it's for.
>5 kg => greater than five kilograms.
42. => forty two.
1984. It was cold. => nineteen eighty four. it was cold.
[Ann]: Hello => ann, hello.
x<y and z>w => x less than y and z greater than w.
<speak>tea &amp;amp; jam</speak> => tea and amp, jam.
<speak># [a](b.org)</speak> => pound, a, b dot org.
<speak>7<break time="0ms"/> 500 or 7 500</speak> => seven five hundred or seven thousand five hundred.
"""


def read(text, reader=ENGLISH):
    phrases = (phrase for sentence in read_text(text, reader)[0] for phrase in sentence.phrases)
    return " ".join(" ".join(word.text for word in phrase.words) + ",.?"[phrase.type] for phrase in phrases)


@pytest.mark.parametrize(("text", "spoken"), [case.split(" => ") for case in CASES.strip().splitlines()])
def test_reading(text, spoken):
    assert read(text.replace("¶", "\n")) == spoken == read(text.replace("¶", "\r\n"))


@settings(max_examples=100, deadline=None, derandomize=True, database=None)
@given(st.text("ab &;#<'\"", max_size=12))
def test_escaped_text_is_decoded_exactly_once(text):
    assert plain_text(html.escape(f"x{text}")) == f"x{text}"


@settings(max_examples=200, deadline=None, derandomize=True, database=None)
@given(
    st.lists(st.sampled_from([" cat dog ", "\n", "\n\n", "- ", "1. ", "> ", "# ", "```", *"*_`|[]()<>-:"]), max_size=20)
)
def test_no_word_is_lost(pieces):
    assert plain_text("".join(pieces)).count("cat dog") == pieces.count(" cat dog ")


def test_deep_nesting_loses_nothing():
    assert "deep" in plain_text("> " * 200 + "deep")


def test_an_entry_in_the_lexicon_is_no_markup(tmp_path):
    (tmp_path / "lexicon.txt").write_text("__init__ ih n ih1 t\nA* ey1 s t aa1 r\nSQL s iy1 k w ax l\n")
    reader = EnglishFrontEnd(tmp_path / "lexicon.txt")
    assert read("Call __init__, *then* A* on **SQL**", reader) == "call __init__, then a* on sql."


def test_the_commands_read_markdown(cli, voice_path, tmp_path):
    text = "Take:\n* the [train](https://example.org/t)\n* a room &amp; a key"
    assert [word["text"] for word in cli("inspect", "text", text, "--json").json["words"]] == (
        ["take", "the", "train", "a", "room", "and", "a", "key"]
    )
    for name, written in (("chat.wav", text), ("plain.wav", "Take: the train, a room and a key.")):
        assert cli("say", voice_path, written, "-o", tmp_path / name).code == 0
    assert (tmp_path / "chat.wav").read_bytes() == (tmp_path / "plain.wav").read_bytes()
