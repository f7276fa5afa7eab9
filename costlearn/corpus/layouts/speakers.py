"""Who speaks, where a public corpus says so by its folders and file names."""

import re
from pathlib import Path

from costlearn.corpus.layouts.libri import libri_speaker
from costlearn.corpus.layouts.timit import timit_speaker
from costlearn.corpus.layouts.vctk import vctk_speaker

_READER = re.compile(r"/by_book/(?:fe)?male/([^/]+)/")  # M-AILABS


def speaker_in(audio: Path) -> str | None:
    """From the whole path, as the corpus that was opened may be one speaker's folder."""
    place = audio.absolute().as_posix().removesuffix(audio.suffix)
    if reader := _READER.search(place):
        return reader[1]
    return libri_speaker(place) or vctk_speaker(place) or timit_speaker(place)
