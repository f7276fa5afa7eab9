"""What a voice says in place of a phone that was never recorded."""

from dataclasses import replace

from synth.errors import warn
from synth.text.ipa import IpaPhones, nearest_phone, parts_of
from synth.text.phones import NOISE, PAUSE
from synth.text.utterance import Utterance
from synth.voice.voice import Voice


def with_stand_ins(utterance: Utterance, voice: Voice) -> Utterance:
    """The `utterance` with the nearest phone that the `voice` has for each one that it lacks."""
    stand_ins = {name: _nearest(name, voice) for name in _missing(utterance, voice)}
    for name, stand_in in stand_ins.items():
        warn(f"The voice has no {name!r}, so {stand_in!r} stands in for it.")
    segments = (replace(s, phone=stand_ins[s.phone]) if s.phone in stand_ins else s for s in utterance.segments)
    return replace(utterance, segments=tuple(segments))


def with_compounds_split(utterance: Utterance, voice: Voice) -> Utterance:
    """In an `utterance` of IPA with no times, a diphthong or an affricate that the `voice` lacks becomes its parts."""
    if not isinstance(voice.phones, IpaPhones):
        return utterance
    compounds = (name for name in _missing(utterance, voice) if name != PAUSE and len(parts_of(name)) > 1)
    stand_ins = {name: _nearest_parts(name, voice) for name in compounds}
    for name, parts in stand_ins.items():
        warn(f"The voice has no {name!r}, so {' '.join(parts)!r} stands in for it.")
    segments = (replace(s, phone=part) for s in utterance.segments for part in stand_ins.get(s.phone, [s.phone]))
    return replace(utterance, segments=tuple(segments))


def _nearest_parts(name: str, voice: Voice) -> list[str]:
    """The same compound in another length or tone is nearer than any parts."""
    nearest = _nearest(name, voice)
    if [part[0] for part in parts_of(nearest)] == [part[0] for part in parts_of(name)]:
        return [nearest]
    return [_nearest(part, voice) for part in parts_of(name)]


def _has(name: str, voice: Voice) -> bool:
    return name in voice.phones and len(voice.instances(voice.phones.number(name), 0)) > 0


def _missing(utterance: Utterance, voice: Voice) -> list[str]:
    return [name for name in dict.fromkeys(segment.phone for segment in utterance.segments) if not _has(name, voice)]


def _nearest(name: str, voice: Voice) -> str:
    available = (phone for phone in voice.phones.speech if _has(phone.name, voice))
    if name == NOISE:
        return PAUSE
    return (
        nearest_phone(name, available)
        if isinstance(voice.phones, IpaPhones)
        else min(available, key=voice.phones[name].distance).name
    )
