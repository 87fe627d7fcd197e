from stimuli_gen.manifest import read_manifest
from tests.mushra.commands import mushra, write_audio, write_text
from tests.studies import write_study


def test_generate_says_what_it_did_and_writes_only_under_the_workdir(tmp_path):
    study = write_study(tmp_path / "study")
    first, second = (mushra("generate", study, "--workdir", tmp_path / "run") for _ in range(2))
    assert "items made: 2, up to date: 0" in first.stdout
    assert "2/2" in first.stderr
    assert "items made: 0, up to date: 2" in second.stdout
    assert (tmp_path / "run/stimuli/manifest.json").is_file()
    assert sorted(file.name for file in study.parent.iterdir()) == ["audio", "study.yaml"]


def test_how_k_was_estimated_is_printed_and_recorded(tmp_path):
    write_audio(tmp_path, "a.wav", "b.wav")
    study = write_text(
        tmp_path / "study.yaml",
        "pae: {pairs: {p: {primary: a.wav, ambient: b.wav}}, k: 2, gamma: 0.5, rate: 16000,\n"
        "  methods: [pca, mask-levels, {name: pca, label: moving, estimate: adaptive}]}",
    )
    for _ in range(2):
        said = mushra("generate", study).stdout
        assert "`estimate: clip` in pca; `estimate: adaptive` in moving." in said
    recorded = {s.condition: s.details for s in read_manifest(tmp_path / "stimuli").stimuli}
    assert (recorded["pca"], recorded["mask-levels"]) == ({"estimate": "clip"}, {})


def test_an_unreadable_recording_is_reported_with_its_line(tmp_path):
    study = write_study(tmp_path)
    (tmp_path / "audio/1-2.wav").write_bytes(b"")
    line = next(n for n, text in enumerate(study.read_text().splitlines(), 1) if "1-2.wav" in text)
    result = mushra("generate", study)
    assert result.exit_code == 1
    assert f"study.yaml, line {line}: " in result.stderr
    assert "1-2.wav" in result.stderr


def test_cut_sound_is_a_warning_and_a_restarting_player_allows_any_length(tmp_path):
    write_audio(tmp_path, "ref.wav")
    text = "items: {s: {reference: ref.wav, conditions: {long: long.wav}}}\n"
    study = write_text(tmp_path / "study.yaml", text + "player: {restart_on_switch: true}\n")
    write_audio(tmp_path, "long.wav", seconds=1.2)
    assert "Warning: In s, long is trimmed" in mushra("generate", study).output
    write_audio(tmp_path, "long.wav", seconds=2)
    assert mushra("generate", study).exit_code == 0
    assert "lengths: own" in mushra("generate", write_text(study, text)).stderr
