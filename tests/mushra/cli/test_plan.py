import pandas as pd
import pytest

from mushra.kinds import KINDS
from tests.analysis import synthetic
from tests.mushra.commands import mushra
from tests.studies import write_study


def planned(*arguments):
    outcome = mushra("plan", *arguments)
    assert outcome.exit_code == 0, outcome.output
    return " ".join(outcome.stdout.split())


def test_it_writes_a_row_for_each_size_and_a_figure(tmp_path):
    sizes = ["--listeners", 20, "--listeners", 100, "--items", 10, "--items", 30]
    text = planned("--difference", 10, *sizes, "--out", tmp_path / "plan.csv")
    table = pd.read_csv(tmp_path / "plan.csv")
    assert table.iloc[:, :2].to_numpy().tolist() == [[20, 10], [20, 30], [100, 10], [100, 30]]
    assert table["power"].between(table["power_low"], table["power_high"]).all()
    assert table["minutes"][1] > 2 * table["minutes"][0]
    assert "three real MUSHRA studies" in text
    assert "30 items" in (tmp_path / "plan.svg").read_text(encoding="utf-8")


def test_a_pilot_gives_its_own_spread_and_pace(tmp_path):
    frame = synthetic.ratings(noise=2, taste=1).rename(columns={"listener": "who"})
    frame.assign(trial=frame["item"], seconds=90).to_csv(tmp_path / "pilot.csv", index=False)
    text = planned(tmp_path / "pilot.csv", "--listener-column", "who", "--items", 10)
    assert "The spread is the pilot's (12 listeners, 8 items)" in text
    assert "10 100% (100 to 100)" in text
    assert "Minutes 15 " in text


@pytest.mark.parametrize(
    ("frame", "why"),
    [
        (synthetic.ratings(noise=2).assign(simulated=True), "they are simulated"),
        (synthetic.ratings(items=1), "has 12 listeners and 1 item"),
    ],
    ids=["simulated", "one item"],
)
def test_ratings_that_cannot_serve_give_way_to_real_studies(tmp_path, frame, why):
    frame.to_csv(tmp_path / "pilot.csv", index=False)
    text = planned(tmp_path / "pilot.csv")
    assert why in text
    assert "20 24% (20 to 80)" in text
    assert "20 24% (20 to 80)" in planned()


def test_a_study_takes_as_long_as_check_says_and_its_dry_run_is_no_pilot(tmp_path, blank_figures):
    study = write_study(tmp_path, seconds=2)
    mushra("simulate", study, "--listeners", 5)
    assert "three real MUSHRA studies" in planned(study, "--out", tmp_path / "plan.csv")
    own = pd.read_csv(tmp_path / "plan.csv").iloc[0]
    checked = mushra("check", study).stdout
    assert f"{own['items']:g} items" in checked
    assert f"about {own['minutes']:g} minute" in checked


def test_a_study_needs_no_audio_yet(tmp_path):
    study = write_study(tmp_path, seconds=0.1)
    for file in tmp_path.rglob("*.wav"):
        file.unlink()
    assert "10 s for each clip that cannot be read" in planned(study)


def test_a_studys_share_of_the_trials_limits_the_plan(tmp_path):
    keys = {"test": "mos", "anchors": [], "trials_per_listener": 6}
    study = write_study(tmp_path, item_names="abcdef", seconds=0.1, **keys)
    text = planned(study)
    assert "Each listener rates at most 2 items" in text
    assert "one real MOS study" in text


@pytest.mark.parametrize("test", [name for name in KINDS if name != "preference"])
def test_every_kind_can_be_planned(test):
    assert "Minutes" in planned("--test", test)


def test_a_plan_of_choices_says_how_often_each_is_made(tmp_path):
    text = planned("--test", "abx", "--difference", 0.2)
    assert "each trial once" in text
    assert "20 percentage points from chance (a share of 70%)" in text
    study = write_study(tmp_path, seconds=0.1, test="abx", anchors=[], repeats=16)
    assert "each trial 16 times" in planned(study)


def test_mistakes_are_named(tmp_path):
    synthetic.ratings().to_csv(pilot := tmp_path / "pilot.csv", index=False)
    before = pilot.read_bytes()
    assert "holds the ratings" in mushra("plan", pilot, "--out", pilot).stderr
    assert pilot.read_bytes() == before
    assert "'--items': 1 is not in the range" in mushra("plan", "unread.csv", "--items", 1).stderr
    assert "from a half" in mushra("plan", "--test", "pairs", "--difference", 0.6).stderr
    assert "Give a pilot" in mushra("plan", "--test", "preference").stderr
