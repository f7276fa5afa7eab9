"""Whether the time to read English text grows linearly with its length, on text made to slow patterns down.

python benchmarks/long_text.py
"""

import timeit

from synth.text.english.normalise import normalise
from synth.text.lexicon import Lexicon

PIECES = ["1", "1,", "a.", "a@", "a-", "A ", " ", "Aa"]
REPEATS, FACTOR = 2000, 8


def seconds(text: str) -> float:
    return min(timeit.repeat(lambda: list(normalise(text, Lexicon())), number=1, repeat=3))


def main() -> None:
    print(f"Time for {FACTOR} times the text; {FACTOR} is linear and {FACTOR**2} is quadratic.")
    for piece in PIECES:
        print(f"{piece!r:6} {seconds(piece * REPEATS * FACTOR) / seconds(piece * REPEATS):.1f}")


if __name__ == "__main__":
    main()
