"""What the target network adds on an English voice, and what each other idea would, by the teaching judges.

python benchmarks/ablation.py VOICE      # the voice needs `voice embed`
"""

import argparse
import tempfile
from importlib.resources import files
from pathlib import Path

from ideas import Ideas

from costlearn.judges.registry import TEACHING, find_judges
from costlearn.judges.scoring import Scores, changes
from costlearn.listening.design.items import text_items
from costlearn.progress import no_progress
from costlearn.targets.network import trained_network, with_network
from costlearn.tuning.audition import Audition
from synth import CostSet, Voice

DEVELOPED, RANKED = slice(0, 60), slice(60, 130)  # of the built-in sentences


def report(name: str, audition: Audition, costs: CostSet, reference: Scores) -> None:
    found = changes(reference, audition.scores(costs, name)).values()
    print(f"  {name:22}", *("{2} {3:28}".format(*change.cells()) for change in found), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("voice", type=Path)
    parser.add_argument("--development", action="store_true", help="stop before the final sentences")
    arguments = parser.parse_args()
    voice, default = Voice.load(arguments.voice), CostSet.default()
    own = files("costlearn.tuning").joinpath("english.txt").read_text("utf-8").splitlines()
    final = Path(__file__).with_name("english.txt").read_text("utf-8").splitlines()
    network = with_network(default, trained_network(voice, None, 0, no_progress))
    with tempfile.TemporaryDirectory() as scratch:
        ideas = {name: make() for name, make in Ideas(voice, network, own[RANKED], Path(scratch)).all().items()}
    whole = {"default": default, "network": network}
    for texts in [own[DEVELOPED], final][: 2 - arguments.development]:
        audition = Audition(voice, text_items(voice, texts, None), find_judges(TEACHING))
        for against, systems in (("default", whole), ("network", ideas)):
            reference = audition.scores(whole[against], against)
            print(f"{len(texts)} sentences, with the change from {against!r}:", ", ".join(reference.measures))
            for name, costs in systems.items():
                report(name, audition, costs, reference)


if __name__ == "__main__":
    main()
