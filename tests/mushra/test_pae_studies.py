"""PAE studies with methods from elsewhere, real recordings, further items and a larger grid."""

import numpy as np
import pytest
import soundfile as sf

from mushra.project import Project
from mushra.simulation import simulate
from mushra.study import read_study
from stimuli_gen import extract, mix
from stimuli_gen.pae.evaluation import evaluate
from tests.mushra.commands import mushra, write_text
from tests.stimuli_gen.recordings import RATE, heard, noise, save

STUDY = """
training: false
pae:
  pairs: {p: {primary: primary.wav, ambient: ambient.wav}}
  k: 2
  gamma: 0.7
  rate: 16000
  tasks: [primary, ambient]
  methods:
    - pca
"""
NET = STUDY + '    - {label: net, files: "net/{item}_{component}.wav"}\n'
SONGS = """  recordings: {song: {file: song.wav, start: 0.25}}
tasks:
  songs: {test: rating, component: ambient, items: [song]}
"""


@pytest.fixture
def study(tmp_path):
    save(tmp_path / "primary.wav", noise(0.5, seed=1) * 4)
    save(tmp_path / "ambient.wav", noise(0.5, seed=2))
    save(tmp_path / "song.wav", mix(noise(seed=3), noise(seed=4), RATE, k=1, gamma=0.6).mixture)
    return lambda text: write_text(tmp_path / "study.yaml", text)


def run_outside(path, method="pca", components=("primary", "ambient"), change=lambda x: x):
    """What a user does in another program: from `--inputs` to `net/`."""
    for file in Project.open(path).write_inputs(path.parent / "inputs", jobs=1):
        parts = extract(sf.read(file)[0], RATE, method)
        for name in components:
            samples = change(getattr(parts, name))
            save(path.parent / f"net/{file.stem}_{name}.wav", samples, subtype="FLOAT")


def generate(path):
    return Project.open(path).generate(jobs=1).manifest


def about_net(manifest):
    """The warnings on its own output, which are not those that compare it with others."""
    return [each for each in manifest.warnings if ", net" in each and "the same" not in each]


def assert_same_as_pca(manifest):
    pca = {(s.task, s.item): s for s in manifest.stimuli if s.condition == "pca"}
    others = [s for s in manifest.stimuli if s.condition == "net"]
    assert len(others) == len(pca)
    for stimulus in others:
        built_in = pca[stimulus.task, stimulus.item]
        assert stimulus.same_as == ["pca"]
        assert stimulus.loudness_lu == built_in.loudness_lu
        assert stimulus.measures.get("esr") == pytest.approx(built_in.measures.get("esr"), abs=1e-3)


@pytest.mark.parametrize("components", [("primary", "ambient"), ("primary",), ("ambient",)])
def test_a_method_given_as_files_is_treated_like_the_built_in_one(study, components):
    run_outside(path := study(NET + SONGS), components=components)
    assert_same_as_pca(manifest := generate(path))
    assert about_net(manifest) == []


@pytest.mark.slow
def test_so_is_a_command(study):
    command = '["{python}", pca.py, "{input}", "{primary}"]'
    path = study(STUDY + f"    - {{label: net, command: {command}}}\n")
    script = """import sys, numpy as np, soundfile as sf
x, rate = sf.read(sys.argv[1])
axis = np.linalg.eigh(x.T @ x)[1][:, -1]
sf.write(sys.argv[2], np.outer(x @ axis, axis), rate, "FLOAT")"""
    write_text(path.with_name("pca.py"), script)
    assert_same_as_pca(generate(path))


def test_the_inputs_are_the_mixtures_that_listeners_hear(study):
    run_outside(path := study(NET))
    mixture = heard(path.parent / "stimuli", generate(path), "mixture")
    assert np.array_equal(sf.read(path.parent / "inputs/p_k2_g0.7.wav")[0], mixture)


@pytest.mark.parametrize("components", [("primary", "ambient"), ("primary",)])
@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda x: np.roll(x, 2, axis=0), ["2 samples (0.1 ms) late"]),
        (lambda x: x * 2, ["6 dB louder"]),
        (lambda x: x / 2, ["6 dB quieter"]),
        (lambda x: -x, ["opposite polarity"]),
        (lambda x: np.roll(x, 256, axis=0) * 2, ["256 samples", "6 dB louder"]),
        (lambda x: noise(0.5, channels=2, seed=9), ["unlike the mixture"]),
    ],
)
def test_a_delay_or_gain_that_looks_wrong_is_warned_of(study, components, change, said):
    run_outside(path := study(NET), components=components, change=change)
    warnings = about_net(generate(path))
    assert all(any(part in warning for warning in warnings) for part in said)
    assert all(any(part in warning for part in said) for warning in warnings)


@pytest.mark.parametrize("method", ["ls", "mlls", "mdls", "apex", "mask-coherence"])
@pytest.mark.parametrize("gamma", [0.2, 0.8])
def test_a_sound_method_is_not(study, method, gamma):
    run_outside(path := study(NET.replace("0.7", str(gamma))), method)
    assert [each for each in about_net(generate(path)) if "looks like" in each] == []


def test_align_removes_the_delay_before_the_remainder_is_taken(study):
    path = study(NET + "audio: {align: true}")
    run_outside(path, components=["primary"], change=lambda x: np.pad(x, ((100, 0), (0, 0))))
    assert_same_as_pca(generate(path))


def test_replaced_files_are_noticed_and_a_missing_one_is_no_remainder(study):
    run_outside(path := study(NET.replace("0.7", "[0.3, 0.7]")), "ls")
    generate(path)
    run_outside(path)
    assert_same_as_pca(generate(path))
    (path.parent / "net/p_k2_g0.3_ambient.wav").unlink()
    [problem] = read_study(path).problems
    assert "p_k2_g0.3_ambient.wav' does not exist" in problem.message


def test_a_python_method_is_run_again_when_what_it_depends_on_changes(study):
    path = study(STUDY + '    - {name: "mine.py:net", depends: share}\n')
    code = "from pathlib import Path\nS = float(Path(__file__).with_name('share').read_text())\n"
    write_text(path.with_name("mine.py"), code + "def net(x, rate):\n    return x * S, x * (1 - S)")
    for share in (0.5, 0.25):
        write_text(path.with_name("share"), str(share))
        manifest = generate(path)
        net, mixture = (heard(path.parent / "stimuli", manifest, n) for n in ("net", "mixture"))
        assert net == pytest.approx(mixture * share, abs=1e-6)
        read_study(path)  # which loads the method, with the share that is about to change


def test_a_recording_is_heard_only_where_no_reference_is_needed(study):
    manifest = generate(path := study(STUDY + SONGS))
    of_song = {(s.task, s.condition) for s in manifest.stimuli if s.item == "song"}
    assert of_song == {("songs", "mixture"), ("songs", "pca")}
    assert {s.item for s in manifest.stimuli if s.task == "songs"} == {"song"}
    mixture, ambient = (
        heard(path.parent / "stimuli", manifest, name, item="song") for name in ("mixture", "pca")
    )
    original = sf.read(path.with_name("song.wav"))[0][RATE // 4 :]
    gain = 10 ** (manifest.items["song"].gain_db / 20)
    assert mixture[200:-200] == pytest.approx(original[200:-200] * gain, abs=1e-6)
    assert ambient == pytest.approx(extract(mixture, RATE, "pca").ambient, abs=1e-5)


def test_a_study_of_recordings_alone_has_only_the_tasks_that_it_names(study):
    path = study("pae:\n  methods: [pca, mask-levels]\n" + SONGS + "audio: {match_loudness: true}")
    manifest = generate(path)
    assert {stimulus.task for stimulus in manifest.stimuli} == {"songs"}
    assert manifest.warnings == []
    study(path.read_text().replace("true", "false"))
    assert "ambient stimuli differ in loudness" in generate(path).warnings[0]


def test_any_task_can_name_its_component(study):
    manifest = generate(study(STUDY + "tasks: {width: {component: ambient, title: Width}}"))
    hashes = {(s.task, s.condition): s.sha256 for s in manifest.stimuli}
    assert hashes["width", "pca"] == hashes["ambient", "pca"] != hashes["primary", "pca"]


def test_the_studys_conditions_are_made_of_each_component(study):
    path = study(STUDY + 'conditions: {half: {function: "f.py:half", input: pca}}')
    write_text(path.with_name("f.py"), "def half(x, rate):\n    return x / 2")
    manifest = generate(path)
    for task in ("primary", "ambient"):
        half, pca = (
            heard(path.parent / "stimuli", manifest, n, task=task) for n in ("half", "pca")
        )
        assert half == pytest.approx(pca / 2, abs=1e-6)


def test_gold_and_practice_items_stand_beside_the_scenes(study):
    items = """items:
  gold: {reference: song.wav, conditions: {bad: {lowpass: 500}}, check: gold, expect: reference}
  try: {reference: song.wav, conditions: {dull: {lowpass: 900}}, training: true}
"""
    path = study(STUDY.replace("training: false", "") + SONGS + items)
    assert mushra("check", path).exit_code == 0
    project = simulate(Project.open(path), listeners=1)
    assert set(project.table("checks")["item"]) == {"gold"}
    assert set(project.table("training")["item"]) == {"try", "song"}
    gammas = project.ratings().groupby("item")["gamma"].first()
    assert gammas.fillna(0).to_dict() == {"p_k2_g0.7": 0.7, "song": 0}


def test_evaluate_has_a_larger_grid_than_the_listeners(study):
    run_outside(path := study(NET + "  evaluate: {k: 1, gamma: [0.3]}\n"))
    assert {stimulus.item for stimulus in generate(path).stimuli} == {"p_k2_g0.7"}
    esr = evaluate(Project.open(path).design, jobs=1).measures.pivot(
        index=["k", "gamma", "component"], columns="condition", values="esr"
    )
    assert {index[:2] for index in esr.index} == {(1, 0.3), (1, 0.7), (2, 0.3), (2, 0.7)}
    assert list(esr["net"]) == pytest.approx(list(esr["pca"]), abs=1e-3)


def test_a_list_of_parameters_makes_a_condition_for_each(study):
    stimuli = generate(study(STUDY + "    - {name: als, beta: [0.2, 1]}\n")).stimuli
    als = next(stimulus for stimulus in stimuli if stimulus.condition == "als-0.2")
    assert (als.parameters, als.factors) == ({"beta": 0.2}, {"family": "als", "beta": 0.2})
    assert "als-1" in {stimulus.condition for stimulus in stimuli}


@pytest.mark.parametrize(
    ("added", "said"),
    [
        ("  recordings: {song: song.wav}", "No task has this recording"),
        (SONGS.replace("rating", "mushra"), "A recording has no reference"),
        (SONGS.replace("song:", "p_k2_g0.7:").replace("[song]", "[p_k2_g0.7]"), "already"),
        ("tasks: {other: {items: [p_k2_g0.7]}}", "give it a `component`"),
        ("tasks: {primray: Listen.}", "Did you mean 'primary'?"),
        ("    - {files: song.wav}", "no `label`"),
        ("    - {label: pca, files: song.wav}", "Two methods are called 'pca'"),
        ("    - {name: ls, delay: [0, 1]}", "a factor of the scenes"),
    ],
)
def test_a_mistake_is_told(study, added, said):
    assert any(said in problem.message for problem in read_study(study(STUDY + added)).problems)
