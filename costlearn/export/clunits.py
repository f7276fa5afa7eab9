"""Reading a Festival clunits voice: its parameters, and its coefficient tracks. Its Scheme is not run."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from synth.errors import CostlearnError

_REMEDY = "Give the folder of a clunits voice, with festvox/NAME_clunits.scm as Festvox writes it."


@dataclass(frozen=True)
class Clunits:
    """`function` selects the voice in Festival, and `variable` holds its parameters."""

    folder: Path
    script: Path
    function: str
    variable: str
    index_name: str
    coeffs_dir: str
    coeffs_ext: str
    join_weights: tuple[float, ...]
    f0_join_weight: float
    optimal_coupling: int

    @classmethod
    def open(cls, folder: Path) -> "Clunits":
        for script in sorted(folder.glob("festvox/*.scm")):
            text = re.sub(r'("(?:\\.|[^"\\])*")|;[^\n]*', r"\1", script.read_text("latin-1"))
            function = re.search(r"\(define\s+\((voice_[\w-]+)\s*\)", text)
            variable = re.search(r"\(set!\s+([\w-]+::dt_params)\b", text)
            if function and variable and "join_weights" in text:
                return cls._read(folder, script, function[1], variable[1], text[variable.end() :])
        raise CostlearnError("holds no clunits voice", _REMEDY, folder)

    @classmethod
    def _read(cls, folder: Path, script: Path, function: str, variable: str, text: str) -> "Clunits":
        def value(name: str, default: str) -> str:  # the defaults are Festival's
            found = re.search(rf"\({name}\s+\(?([^()]*)\)", text)
            return found[1].strip().strip('"') if found else default

        try:
            weights = tuple(map(float, value("join_weights", "none").split()))
            numbers = weights, float(value("f0_join_weight", "0")), int(value("optimal_coupling", "0"))
        except ValueError as error:
            raise CostlearnError(f"its join parameters are not plain numbers ({error})", _REMEDY, script) from error
        names = value("index_name", "catalogue"), value("coeffs_dir", "wav/"), value("coeffs_ext", ".dcoeffs")
        return cls(folder, script, function, variable, *names, *numbers)

    def track_path(self, recording: str) -> Path:
        return self.folder / f"{self.coeffs_dir}{recording}{self.coeffs_ext}"

    def track(self, recording: str) -> tuple[np.ndarray, np.ndarray]:
        """An EST track's times, and its frames by channels."""
        path, channels = self.track_path(recording), len(self.join_weights)
        try:
            head, _, body = path.read_bytes().partition(b"EST_Header_End\n")
            header = dict(re.findall(r"^(\S+) +(\S+)", head.decode("latin-1"), re.MULTILINE))
            if int(header["NumChannels"]) != channels:
                raise ValueError(f"{header['NumChannels']} channels for {channels} join weights")
            order = ">" if header.get("ByteOrder") == "10" else "<"
            values = (
                np.frombuffer(body, f"{order}f4") if header["DataType"] == "binary" else np.array(body.split(), float)
            )
            table = values.reshape(int(header["NumFrames"]), 1 + ("BreaksPresent" in header) + channels).astype(float)
            if len(table) < 2 or not np.isfinite(table).all():
                raise ValueError("it is too short, or not all numbers")
        except (KeyError, ValueError) as error:
            raise CostlearnError(
                f"is not a usable EST track ({error})", "Make the coefficients again.", path
            ) from error
        return table[:, 0], table[:, -channels:]


def frame_terms(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Of frames that hold their period and then their channels: what each of Festival's factors multiplies."""
    return np.column_stack([np.abs(left[:, 0] - right[:, 0]), np.square(left[:, 1:] - right[:, 1:])])


def factors(f0_join_weight: float, join_weights: tuple[float, ...]) -> np.ndarray:
    """Festival's distance is the root of `frame_terms @ factors`. It squares the join weights, but not the other."""
    return np.r_[max(f0_join_weight, 0), np.square(join_weights)]
