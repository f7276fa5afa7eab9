"""Running eSpeak NG: which languages it has, and its IPA for lines of text."""

import re
import shutil
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from synth.errors import CostlearnError

NAME, COMMAND = "eSpeak NG", "espeak-ng"
INSTALL = f"Install {NAME}, so that `{COMMAND}` is on the PATH: `apt install {COMMAND}` or `brew install {COMMAND}`."
MOST_LINE_BYTES = 600  # it reads 1,000 at a time, and cuts a clause somewhat sooner
_SECONDS, _BYTES_PER_SECOND = 20, 200  # a hundredth of its speed, so that only a hang passes the limit
_MOST_FAILURES = 20
# `[[` opens phonemes and a control character a command, even with markup off.
_NOT_TEXT = re.compile(r"[\[\]<>\x00-\x1f\x7f-\x9f\ud800-\udfff]")
# Its plain Mandarin voice turns characters into pinyin, and then reads the pinyin as English.
_BETTER_VOICES = {"cmn": "cmn-latn-pinyin"}


@dataclass(frozen=True)
class EspeakVoice:
    """`code` is eSpeak's own for the language, and `file` selects the voice."""

    code: str
    name: str
    file: str


@dataclass(frozen=True)
class Espeak:
    """An installed eSpeak NG. `voices` are by every code that they answer to, in lower case."""

    path: str
    version: str
    voices: Mapping[str, EspeakVoice]

    def voice_for(self, code: str) -> EspeakVoice | None:
        """A region that it lacks falls back on the language, as `fr-CA` does on `fr`."""
        code = code.lower().replace("_", "-")
        while code and code not in self.voices:
            code = code.rpartition("-")[0]
        found = self.voices.get(code)
        return found and self.voices.get(_BETTER_VOICES.get(found.code, ""), found)

    def transcribe(self, lines: Sequence[str], voice: EspeakVoice) -> list[str]:
        """The IPA of each of the `lines`, with `_` between phones. It is empty for a line that crashes the program."""
        plain = [_NOT_TEXT.sub(" ", line).encode()[:MOST_LINE_BYTES].decode(errors="ignore") for line in lines]
        return self._transcribed(plain, voice, []) if plain else []

    def _transcribed(self, lines: Sequence[str], voice: EspeakVoice, failures: list[str]) -> list[str]:
        # It writes a line for each clause, and at least one. The empty line after each of ours comes back empty.
        options = "-q", "-b", "1", "--ipa", "--sep=_", "-v", voice.file
        output, failure = _run(self.path, options, "".join(f"{line}\n\n" for line in lines))
        if failure is None and len(lines) == 1:
            return [" ".join(output.split())]
        if failure is None and len(found := re.findall(r"(.*\n(?:.+\n)*)\n", output)) == len(lines):
            return [" ".join(clauses.split()) for clauses in found]
        if len(lines) > 1:
            halves = lines[: len(lines) // 2], lines[len(lines) // 2 :]
            return [ipa for half in halves for ipa in self._transcribed(half, voice, failures)]
        failures += lines
        if len(failures) > _MOST_FAILURES or _run(self.path, options, "\n")[1] is not None:
            raise CostlearnError(f"{NAME} fails to read {voice.name} ({failure})", INSTALL, self.path)
        return [""]


def installed_espeak() -> Espeak | None:
    """The one on the PATH, if any. Raises CostlearnError if it does not work."""
    path = shutil.which(COMMAND)
    return _described(path) if path else None


@cache
def _described(path: str) -> Espeak:
    (about, _), (listing, failure) = _run(path, ["--version"]), _run(path, ["--voices"])
    ranked = []
    for row in re.finditer(r"^ *(\d+) +(\S+) +\S+ +(\S+) +(\w\S*)(.*)", listing, re.MULTILINE):
        voice = EspeakVoice(row[2].lower(), row[3].replace("_", " ").strip(), row[4])
        ranked.append((-1, voice.code, voice))
        ranked += [(int(rank), code.lower(), voice) for code, rank in re.findall(r"\((\S+) (\d+)\)", row[5])]
    if not ranked or not (version := re.search(r": (\d\S*)", about)):
        raise CostlearnError(f"does not answer as {NAME} does ({failure or 'it lists no language'})", INSTALL, path)
    voices: dict[str, EspeakVoice] = {}
    for _, code, voice in sorted(ranked, key=lambda entry: entry[0]):
        voices.setdefault(code, voice)
    return Espeak(path, version[1], voices)


def _run(path: str, options: Sequence[str], text: str = "") -> tuple[str, str | None]:
    """The output, and what went wrong if anything did. The `text` goes to standard input."""
    data = text.encode()
    try:
        limit = _SECONDS + len(data) / _BYTES_PER_SECOND
        done = subprocess.run([path, *options], input=data, capture_output=True, timeout=limit, check=False)
    except subprocess.TimeoutExpired:
        raise CostlearnError(f"{NAME} gave no answer in {limit:.0f} s", "Try again with less text.", path) from None
    except OSError as error:
        return "", error.strerror or "it cannot be started"
    complaint = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
    failure = (complaint or f"exit status {done.returncode}") if done.returncode else None
    return done.stdout.decode(errors="replace").replace("\r", ""), failure
