"""Real Festival, and a costlearn voice from some of its Russian recordings."""

import dataclasses
import subprocess
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import costlearn
from costlearn.digest import file_digest
from costlearn.export import festival
from costlearn.export.clunits import Clunits, factors, frame_terms
from synth import CostlearnError, CostlearnWarning, CostSet, join_cost

RUSSIAN = Path("/usr/share/festival/voices/russian/msu_ru_nsh_clunits")
SHOW = """(set! u (utt.synth (Utterance Text "Собака услышала знакомые шаги и радостно бросилась к калитке.")))
(mapcar (lambda (s n) (format t "%s %s %f %f;" (item.name n) (item.feat n "fileid") (item.feat s "local_join_cost")
  (item.feat n "start"))) (utt.relation.items u 'Segment) (utt.relation.items u 'Unit)) (format t "\\n")"""


@pytest.fixture(scope="module")
def russian(program, tmp_path_factory):
    program("festival", "festival")
    if not RUSSIAN.is_dir():
        program("the Russian voice", "festvox-ru")
    others = [path.stem for path in sorted((RUSSIAN / "wav").glob("*.wav"))[32:]]
    return costlearn.build_voice(RUSSIAN, tmp_path_factory.mktemp("ru") / "voice", exclude=others)


def test_festival_speaks_with_the_export_by_our_formula_and_keeps_its_own_voice(cli, russian, tmp_path):
    theirs, output = Clunits.open(RUSSIAN), tmp_path / 'my "best".scm'
    digest = file_digest(theirs.script)
    found = cli("export", RUSSIAN, "--to", "festival", "--voice", russian.folder, "-o", output, "--json").json
    assert found["agreement_gain_interval"][0] > 0
    turns = [f"({name}) {SHOW}" for name in (theirs.function, found["function"]) * 2]
    (tmp_path / "run.scm").write_text("\n".join(turns), encoding="utf-8")
    spoken = subprocess.check_output(["festival", "--batch", output, tmp_path / "run.scm"], text=True).splitlines()
    assert spoken[0] == spoken[2] != spoken[1] == spoken[3]

    catalogue = [
        line.split() for line in (RUSSIAN / "festival/clunits/msu_ru_nsh.catalogue").read_text().splitlines()[5:]
    ]
    place, own, checked = (
        {row[0]: n for n, row in enumerate(catalogue)},
        factors(found["f0_join_weight"], found["join_weights"]),
        0,
    )

    def frames(row):
        times, channels = theirs.track(row[1])
        first, last = (np.abs(times - float(time)).argmin() for time in (row[2], row[4]))
        return np.column_stack([np.diff(times, prepend=0), channels])[first : last + 1][
            int(0.33 * (last - first + 1)) :
        ]

    units = [unit.split() for unit in spoken[1].split(";")[:-1]]
    for left, right in pairwise(units):
        a, b = catalogue[place[left[0]]], catalogue[place[right[0]] - 1]
        if a != b and a[0].split("_")[0] == b[0].split("_")[0] != "pau" and min(len(frames(a)), len(frames(b))) > 3:
            count = min(len(frames(a)), len(frames(b)))
            distance = np.sqrt(frame_terms(frames(a)[:count], frames(b)[:count]) @ own).min()
            assert float(right[2]) / 10 - 100 == pytest.approx(distance, abs=2e-3)  # its continuity weight and penalty
            checked += 1
    assert checked > 5

    cli("export", RUSSIAN, "--voice", russian.folder, "-o", theirs.script).refused("is not an export")
    cli("export", tmp_path, "--voice", russian.folder, "-o", output).refused("holds no clunits voice")
    assert file_digest(theirs.script) == digest


@pytest.mark.parametrize("coupling", [1, 0])
def test_a_cost_of_festivals_own_form_survives_whole(russian, voice, tmp_path, monkeypatch, recwarn, coupling):
    theirs = dataclasses.replace(Clunits.open(RUSSIAN), optimal_coupling=coupling)
    monkeypatch.setattr(Clunits, "open", lambda _: theirs)
    frames, truth = festival._frames_at_edges(russian, theirs)[0], np.linspace(0.2, 2, 12)

    @join_cost("known")
    def known(left, right):
        terms = frame_terms(frames[np.repeat(left.index, len(right))], frames[np.tile(right.index - 1, len(left))])
        return np.sqrt(terms @ factors(300, truth)).reshape(len(left), len(right))

    found = costlearn.export_to_festival(russian, CostSet().with_cost("known"), RUSSIAN, tmp_path / "a.scm")
    scale = found.join_weights[-1] / truth[-1]
    assert [found.f0_join_weight / scale**2, *np.divide(found.join_weights, scale)] == pytest.approx(
        [300, *truth], rel=0.01
    )
    assert found.figures["saving"].value > 0.999
    assert f"(optimal_coupling {coupling or 2})" in (tmp_path / "a.scm").read_text()
    assert any(w.category is CostlearnWarning and "ignores" in str(w.message) for w in recwarn) == (coupling == 0)
    with pytest.raises(CostlearnError, match="only 0 of the voice's recordings"):
        costlearn.export_to_festival(voice, CostSet.default(), RUSSIAN, tmp_path / "a.scm")
