import numpy as np
import pytest

from stimuli_gen.design import MethodChoice
from stimuli_gen.generation import generate
from stimuli_gen.methods import ParameterError
from stimuli_gen.pae.evaluation import evaluate
from tests.stimuli_gen.recordings import RATE, choices, pae_design


def test_every_item_and_method_is_measured_as_the_manifest_has_it(tmp_path):
    design = pae_design(tmp_path, methods=choices("ls", "apeu"), seed=3)
    calls = []
    evaluation = evaluate(design, progress=lambda done, total, _: calls.append((done, total)))
    assert calls == [(1, 4), (2, 4), (3, 4), (4, 4)]
    assert evaluation.frames is None
    table = evaluation.measures.set_index(["item", "condition", "component"])
    stimuli = generate(design, tmp_path / "stimuli").manifest.stimuli
    heard = [s for s in stimuli if s.role != "reference" and s.task != "diffuseness"]
    assert len(table) == len(heard) == 4 * 3 * 2
    for stimulus in heard:
        row = table.loc[stimulus.item, stimulus.condition, stimulus.task]
        expected = np.array(list(stimulus.measures.values()), dtype=float)
        assert list(row[list(stimulus.measures)]) == pytest.approx(expected, abs=1e-3, nan_ok=True)


def test_pca_with_the_true_k_has_the_error_of_the_theory_and_no_artefacts(tmp_path):
    design = pae_design(tmp_path, methods=choices("pca"), blind=False, k=(-0.5,))
    rows = evaluate(design).measures.query("condition == 'pca' and component == 'primary'")
    theory = 10 * np.log10((1 - rows["gamma"]) / (2 * rows["gamma"]))
    assert list(rows["esr"]) == pytest.approx(list(theory), abs=0.1)
    assert list(rows["sdr"]) == pytest.approx(list(-theory), abs=0.5)
    assert rows[["dsr", "sar", "isr"]].isna().all(axis=None)


def test_by_frame_the_table_is_the_mean_of_the_frames(tmp_path):
    evaluation = evaluate(pae_design(tmp_path, gamma=(0.5,)), frame=RATE // 4)
    frames = evaluation.frames.groupby(["item", "condition", "component"], sort=False)
    assert {tuple(seconds) for _, seconds in frames["seconds"]} == {(0, 0.25, 0.5, 0.75)}
    assert list(frames["esr"].mean()) == pytest.approx(list(evaluation.measures["esr"]))
    assert frames["esr"].std().min() > 0


def test_a_wrong_parameter_is_refused_before_any_audio_is_read(tmp_path):
    design = pae_design(tmp_path, methods=(MethodChoice("als", "als", {"beta": 7}),))
    design.pairs[0].primary.unlink()
    with pytest.raises(ParameterError, match="beta"):
        evaluate(design)
