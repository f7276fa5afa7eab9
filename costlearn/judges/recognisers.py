"""Speech recognisers, as judges of whether the right words are heard."""

import json
from collections.abc import Mapping
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from costlearn.judges.interface import MODEL_RATE, TRANSCRIPT, WORDS, Clip, Judge, Measure
from costlearn.judges.models import model_folder, model_identity, require_packages
from costlearn.judges.words import spoken_words
from synth.audio import to_pcm16

CTC = "wav2vec2_ctc"
_SHORTEST = MODEL_RATE // 10  # samples; wav2vec 2.0's convolutions need 400
_WORST_NATS = 20.0  # per letter, for a clip that is too short to hold its text
_WHISPER_WINDOW = 30 * MODEL_RATE
_TOKENS_PER_SECOND, _SPARE_TOKENS = 12, 16  # far above speech, and an end to a loop


class _HubRecogniser(Judge):
    own_model: str

    @property
    def folder(self) -> Path:
        return model_folder(self.source or self.own_model, self.name)

    def prepare(self) -> str:
        require_packages(self.name, "transformers")
        return model_identity(self.source or self.own_model, self.name)


class Wav2Vec2(_HubRecogniser):
    """wav2vec 2.0, which has no language model and so hears a wrong phone. Another CTC model may take its place."""

    name, title, own_model = "wav2vec2", "wav2vec 2.0", "facebook/wav2vec2-base-960h"
    measures = (Measure.word_errors(name, title), Measure(CTC, f"{title} CTC loss", WORDS, higher_is_better=False))

    def knows(self, language: str) -> bool:
        """A user's own model is taken to suit their language."""
        return language.partition("-")[0] == "en" or self.source not in (None, self.own_model)

    def score(self, clip: Clip) -> Mapping[str, float | str]:
        import torch

        (processor, model), samples = _loaded(self.folder, "AutoModelForCTC"), clip.at(MODEL_RATE)
        samples = np.pad(samples, (0, max(_SHORTEST - len(samples), 0)))
        with torch.inference_mode():
            logits = model(**processor(samples, sampling_rate=MODEL_RATE, return_tensors="pt")).logits[0]
        letters = torch.tensor(_letters(processor.tokenizer, clip))
        loss = torch.nn.functional.ctc_loss(
            logits.log_softmax(-1), letters, (len(logits),), (len(letters),), model.config.pad_token_id, "sum"
        )  # type: ignore[arg-type]
        return {TRANSCRIPT: processor.decode(logits.argmax(-1)), CTC: min(float(loss), _WORST_NATS * len(letters))}


def _letters(tokenizer: Any, clip: Clip) -> list[int]:
    """The model ends the last word with a delimiter too; leaving it out would add about 30 nats."""
    known, delimiter = tokenizer.get_vocab(), tokenizer.word_delimiter_token
    text = "".join(word + delimiter for word in spoken_words(clip.text or "", clip.language))
    return [known[form] for c in text if (form := c if c in known else c.upper()) in known]


class Whisper(_HubRecogniser):
    """OpenAI's Whisper, which knows about a hundred languages."""

    name, title, own_model = "whisper", "Whisper", "openai/whisper-base"
    measures = (Measure.word_errors(name, title),)
    only_reports = True

    def knows(self, language: str) -> bool:
        require_packages(self.name, "transformers")
        return language.partition("-")[0] in (_whisper_languages(self.folder) or ["en"])

    def score(self, clip: Clip) -> Mapping[str, str]:
        import torch

        (processor, model), samples = _loaded(self.folder, "AutoModelForSpeechSeq2Seq"), clip.at(MODEL_RATE)
        task = {"language": clip.language.partition("-")[0], "task": "transcribe"}
        heard = []
        for part in np.split(samples, range(_WHISPER_WINDOW, len(samples), _WHISPER_WINDOW)):
            features = processor(part, sampling_rate=MODEL_RATE, return_tensors="pt")
            most = _SPARE_TOKENS + _TOKENS_PER_SECOND * len(part) // MODEL_RATE
            with torch.inference_mode():
                tokens = model.generate(
                    **features, max_new_tokens=most, **task if _whisper_languages(self.folder) else {}
                )
            heard.append(processor.batch_decode(tokens, skip_special_tokens=True)[0].strip())
        return {TRANSCRIPT: " ".join(heard)}


@cache
def _whisper_languages(folder: Path) -> list[str]:
    """Empty for a model of English alone."""
    file = folder / "generation_config.json"
    settings = json.loads(file.read_bytes()) if file.is_file() else {}
    return [token.strip("<|>") for token in settings.get("lang_to_id", ())] if settings.get("is_multilingual") else []


@cache
def _loaded(folder: Path, kind: str) -> tuple[Any, Any]:
    import transformers

    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()
    model = getattr(transformers, kind).from_pretrained(folder, use_safetensors=True, dtype="float32")
    return transformers.AutoProcessor.from_pretrained(folder), model.eval()


class Pocketsphinx(Judge):
    """A weak recogniser that needs no download. It shows breakage, not polish."""

    name = title = "pocketsphinx"
    measures = (Measure.word_errors(name, title),)
    languages = ("en",)

    def prepare(self) -> str:
        return f"pocketsphinx {version('pocketsphinx')}"

    def score(self, clip: Clip) -> Mapping[str, str]:
        decoder = _decoder()
        decoder.reinit_feat()  # forget the last recording's noise and cepstral mean, so that order cannot matter
        decoder.start_utt()
        decoder.process_raw(to_pcm16(clip.at(MODEL_RATE)).tobytes(), full_utt=True)
        decoder.end_utt()
        return {TRANSCRIPT: str(decoder.hyp().hypstr) if decoder.hyp() else ""}


@cache
def _decoder() -> Any:
    from pocketsphinx import Decoder

    return Decoder(samprate=MODEL_RATE, loglevel="FATAL")
