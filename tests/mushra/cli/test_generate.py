from tests.mushra.commands import mushra
from tests.studies import write_study


def test_generate_says_what_it_did_and_writes_only_under_the_workdir(tmp_path):
    study = write_study(tmp_path / "study")
    first, second = (mushra("generate", study, "--workdir", tmp_path / "run") for _ in range(2))
    assert "items made: 2, up to date: 0" in first.stdout
    assert "2/2" in first.stderr
    assert "items made: 0, up to date: 2" in second.stdout
    assert (tmp_path / "run/stimuli/manifest.json").is_file()
    assert sorted(file.name for file in study.parent.iterdir()) == ["audio", "study.yaml"]


def test_an_unreadable_recording_is_reported_with_its_line(tmp_path):
    study = write_study(tmp_path)
    (tmp_path / "audio/1-2.wav").write_bytes(b"")
    line = next(n for n, text in enumerate(study.read_text().splitlines(), 1) if "1-2.wav" in text)
    result = mushra("generate", study)
    assert result.exit_code == 1
    assert f"study.yaml, line {line}: " in result.stderr
    assert "1-2.wav" in result.stderr
