"""Conditions that a study names once for all items: patterns, functions, chains, lists, factors."""

import json
import shutil

import numpy as np
import pytest
import soundfile as sf
from hypothesis import given, settings
from hypothesis import strategies as st

from mushra.errors import MushraError
from mushra.project import Project
from mushra.simulation import simulate
from mushra.study import read_study
from mushra.study.condition_rules import TAKEN_COLUMNS
from stimuli_gen import StimulusError
from stimuli_gen.ways import WAYS, Made, Way
from tests.mushra.commands import line_of, mushra, write_text
from tests.stimuli_gen.recordings import heard, noise, save

ITEMS = "items: {a: {reference: ref/a.wav}, b: {reference: ref/b.wav}}\n"
CODE = """
from pathlib import Path

HERE = Path(__file__).parent

def scale(samples, rate, by=0.5):
    with (HERE / "calls").open("a") as calls:
        calls.write(f"{by}\\n")
    return samples * by

def weigh(samples, rate):
    return samples * float((HERE / "model/weight").read_text())
"""
SAMPLES = {"a": noise(0.5, seed=1), "b": noise(0.5, seed=2)}


@pytest.fixture
def study(tmp_path):
    """Returns a function that writes a study, beside two references and a file of functions."""
    for name, samples in SAMPLES.items():
        save(tmp_path / f"ref/{name}.wav", samples)
    write_text(tmp_path / "mine.py", CODE)
    return lambda text, items=ITEMS: write_text(tmp_path / "study.yaml", text + "\n" + items)


def generate(path):
    return Project.open(path).generate(jobs=1)


def audio(path, condition, item="a"):
    return heard(path.parent / "stimuli", generate(path).manifest, condition, item=item)


def calls(path):
    """The factors with which `scale` was called since this was last asked."""
    log = path.with_name("calls")
    found = log.read_text().split() if log.exists() else []
    log.unlink(missing_ok=True)
    return found


def test_a_pattern_gives_every_item_its_file(study, tmp_path):
    for name, samples in SAMPLES.items():
        for rate in (6, 12):
            save(tmp_path / f"ours/{rate}/{name}.wav", samples * rate / 16, subtype="FLOAT")
    path = study('conditions: {ours: {files: "ours/{bitrate}/{item}.wav", bitrate: [6, 12]}}')
    assert audio(path, "ours-12", "b") == pytest.approx(SAMPLES["b"] * 0.75, abs=1e-7)
    assert generate(path).manifest.stimuli[1].factors == {"family": "ours", "bitrate": 6}


def test_a_single_value_is_a_factor_where_another_condition_has_that_factor(study):
    text = "conditions: {x: {lowpass: [2000, 4000]}, y: {lowpass: 3000}, z: {noise: pink, snr: 5}}"
    parsed = read_study(study(text)).study
    assert parsed.factors_of("a", "y") == {"family": "y", "lowpass": 3000}
    assert parsed.factors_of("a", "z") == {}


def test_what_goes_wrong_with_a_condition_is_told_on_its_own_line(study):
    for entry in ("{lowpass: 9000}", '{command: [./gone, "{input}", "{output}"]}'):
        path = study(f"conditions:\n  x: {{lowpass: 3000}}\n  y: {entry}")
        for command in ("check", "generate"):
            assert "line 3: y cannot be made" in mushra(command, path).stderr


def test_an_items_own_condition_replaces_the_studys_and_a_check_has_only_its_own(study):
    path = study(
        "test: mos\nconditions: {x: {lowpass: [2000, 4000]}}",
        """items:
  a: {reference: ref/a.wav, conditions: {x-2000: ref/b.wav, y: ref/b.wav}}
  trap: {conditions: {voice: ref/b.wav}, check: trap, expect: 2}""",
    )
    assert {(s.item, s.condition) for s in generate(path).manifest.stimuli} == {
        *(("a", name) for name in ("reference", "x-2000", "x-4000", "y")),
        ("trap", "voice"),
    }
    assert np.array_equal(audio(path, "x-2000"), SAMPLES["b"])


def test_a_chain_follows_each_member_of_a_list_and_runs_nothing_twice(study):
    path = study("""conditions:
  again: {function: "mine.py:scale", by: -1, input: soft}
  soft: {function: "mine.py:scale", by: [0.5, 0.25]}""")
    assert audio(path, "again-0.25") == pytest.approx(SAMPLES["a"] * -0.25, abs=1e-7)
    assert sorted(calls(path)) == ["-1"] * 4 + ["0.25"] * 2 + ["0.5"] * 2
    last = next(s for s in generate(path).manifest.stimuli if s.condition == "again-0.25")
    assert (last.way, last.input) == ("function", "soft-0.25")
    assert last.factors == {"family": "again", "by": 0.25}
    assert last.parameters == {"function": "mine.py:scale", "parameters": {"by": -1}}
    assert calls(path) == []


def test_an_added_condition_is_the_only_work_and_the_others_keep_their_warnings(study, tmp_path):
    first = 'conditions:\n  soft: {function: "mine.py:scale"}\n'
    generate(path := study(first))
    calls(path)
    study(first + '  softer: {function: "mine.py:scale", by: 0.25}')
    grown = generate(path).manifest
    assert calls(path) == ["0.25"] * 2
    assert any("soft is 6.0 LU quieter" in warning for warning in grown.warnings)
    assert grown == Project.open(path, workdir=tmp_path / "fresh").generate(jobs=1).manifest


@pytest.mark.parametrize("depends", ["model/weight", "model"])
def test_a_change_to_what_it_depends_on_remakes_the_chain_until_it_is_rated(study, depends):
    path = study(f"""training: false
conditions:
  net: {{function: "mine.py:weigh", depends: {depends}}}
  then: {{function: "mine.py:scale", input: net}}""")
    for weight in (0.5, 0.25):
        write_text(path.parent / "model/weight", str(weight))
        assert audio(path, "then") == pytest.approx(SAMPLES["a"] * weight / 2, abs=1e-7)
    simulate(Project.open(path), listeners=1)
    path.with_name("simulated.sqlite3").rename(path.with_name("ratings.sqlite3"))
    before = (path.parent / "stimuli/manifest.json").read_bytes()
    write_text(path.parent / "model/weight", "0.125")
    with pytest.raises(MushraError, match="the audio of the item"):
        generate(path)
    assert (path.parent / "stimuli/manifest.json").read_bytes() == before


def test_check_runs_no_code_of_a_rated_study_either(study, tmp_path):
    save(tmp_path / "theirs.wav", SAMPLES["b"])
    path = study("""training: false
conditions:
  theirs: theirs.wav
  soft: {function: "mine.py:scale"}""")
    simulate(Project.open(path), listeners=1)
    path.with_name("simulated.sqlite3").rename(path.with_name("ratings.sqlite3"))
    calls(path)

    write_text(tmp_path / "mine.py", CODE + "# a comment")
    result = mushra("check", path)
    assert "line 4: In a, soft has to be made again" in result.stdout
    assert "nothing in it alters" not in result.stdout
    assert (result.exit_code, calls(path)) == (0, [])
    assert generate(path).built == ["a", "b"]
    calls(path)

    save(tmp_path / "theirs.wav", SAMPLES["a"])
    assert "the audio of the item 'a' would differ" in mushra("check", path).stderr
    assert calls(path) == []


def test_a_function_that_loads_its_model_once_gets_the_new_one(study):
    path = study('conditions: {net: {function: "net.py:run", depends: weight}}')
    code = "from pathlib import Path\nW = float(Path(__file__).with_name('weight').read_text())\n"
    write_text(path.with_name("net.py"), code + "def run(x, rate):\n    return x[:, 0] * W\n")
    for weight in (0.5, 0.25):
        write_text(path.with_name("weight"), str(weight))
        assert audio(path, "net") == pytest.approx(SAMPLES["a"] * weight, abs=1e-7)


def test_a_function_gets_the_module_beside_it_as_that_is_now(study, tmp_path_factory):
    path = study('conditions: {net: {function: "net.py:run", depends: net_weights.py}}')
    write_text(path.with_name("net.py"), "from net_weights import W\nrun = lambda x, rate: x * W")
    for weight in (0.5, 0.25):
        write_text(path.with_name("net_weights.py"), f"W = {weight}")
        assert audio(path, "net") == pytest.approx(SAMPLES["a"] * weight, abs=1e-7)
    other = shutil.copytree(path.parent, tmp_path_factory.mktemp("other") / "study")
    write_text(other / "net_weights.py", "W = 0.125")
    assert audio(other / path.name, "net") == pytest.approx(SAMPLES["a"] / 8, abs=1e-7)


@pytest.mark.parametrize(
    ("result", "said"),
    [
        ("1 / 0", r"bad\.py, line 2: ZeroDivisionError"),
        ("None", "returned nothing"),
        ("x, rate", "a tuple that is not audio"),
        ("x.T", r"the shape \(1, 8000\)"),
        ("(x * 32768).astype('int16')", "int16 samples"),
        ("x * float('nan')", "NaN"),
        ("x[:0]", "no samples"),
        ("x.repeat(3, axis=0)", r"1\.50 s for an item of 0\.50 s"),
        ("x.repeat(2, axis=1)", "`channels: 2`"),
    ],
)
def test_a_function_that_goes_wrong_is_named_with_its_item(study, result, said):
    path = study('conditions: {ours: {function: "bad.py:f"}}')
    write_text(path.with_name("bad.py"), f"def f(x, rate):\n    return {result}\n")
    with pytest.raises(StimulusError, match=f"line 1: In a, ours could not be made: .*{said}"):
        generate(path)


def test_a_function_may_give_more_channels_if_the_study_says_so(study):
    path = study('conditions: {wide: {function: "up.py:f", channels: 2}}')
    write_text(path.with_name("up.py"), "def f(x, rate):\n    return x * [1, -1]\n")
    assert np.array_equal(audio(path, "wide"), SAMPLES["a"] * [1, -1])
    assert np.array_equal(audio(path, "reference"), SAMPLES["a"] * [1, 1])


def test_check_lists_the_code_without_running_it(study):
    text = """conditions:
  soft: {function: "mine.py:scale"}
  copy: {command: ["{python}", -c, "open('ran', 'w')", "{input}", "{output}"]}
  low: {lowpass: 3000, input: soft}"""
    result = mushra("check", path := study(text))
    code = [line for line in result.stdout.splitlines() if line.startswith("Code:")]
    assert result.exit_code == 0
    assert "line 2: soft runs mine.py:scale" in code[0]
    assert "line 3: copy runs {python} -c" in code[1]
    assert (len(code), calls(path), path.with_name("ran").exists()) == (2, [], False)
    study(text.replace(":scale", ":scael"))
    assert "Did you mean 'scale'?" in mushra("check", path).stderr


@pytest.mark.parametrize(
    ("entry", "said"),
    [
        ("x: {lowpass: 3000, input: x}", "circle: x → x"),
        ("x: {lowpass: 3000, input: godo}", "Did you mean 'good'?"),
        ("x: {lowpas: 3000}", "Did you mean 'lowpass'?"),
        ("x: {lowpass: 3000, imput: good}", "Did you mean 'input'?"),
        ("x: {lowpass: 3000, codec: opus}", "made in one way"),
        ("x: {bitrate: 3}", "Nothing says how"),
        ("x: {lowpass: 3.5kHz}", "needs a number alone"),
        ("x: {lowpass: []}", "empty list"),
        ("x: {lowpass: [3000, 3000.0]}", "same name"),
        ("good-2000: {lowpass: 3000}", "Two conditions are called 'good-2000'"),
        ("reference: {lowpass: 3000}", "hidden reference"),
        ("x: {function: mine.py}", "as in mine.py:denoise"),
        ('x: {function: "mine.py:scale", depends: lost.npy}', "'lost.npy' does not exist"),
        ('x: "ours/{item}.wav"', "2 files of this condition"),
        ('x: {files: "ref/{itme}.wav"}', "Did you mean 'item'?"),
        ('x: {files: "ref/{item}.wav", bitrate: 6}', "under `factors`"),
        ("x: {lowpass: 3000, factors: {Score: 1}}", "a column of the export"),
        ("x: {lowpass: 3000, factors: {measure_x: 1}}", "a column of the export"),
        ("x: {lowpass: 3000, factors: {age: 1}}", "name of a question"),
        ("x: {lowpass: 3000, factors: {genre: 1}}", "both items and conditions"),
        ("x: {lowpass: 3000, factors: {Family: 1}}", "written 'family' elsewhere"),
        ("x: {lowpass: 3000, factors: {size: [1, 2]}}", "one number or word"),
    ],
)
def test_a_mistake_is_told_on_its_line(study, entry, said):
    text = f"questions: age\nconditions:\n  good: {{lowpass: [2000]}}\n  {entry}"
    items = "items: {a: {reference: ref/a.wav, factors: {genre: pop}}, b: {reference: ref/b.wav}}"
    [problem] = read_study(study(text, items)).problems
    assert said in problem.message
    assert problem.line == line_of(text, f"  {entry}")


@given(st.dictionaries(st.sampled_from("pqrs"), st.sampled_from([None, *"pqrs"]), min_size=1))
@settings(max_examples=40, derandomize=True)
def test_inputs_are_refused_exactly_where_a_chain_never_reaches_the_source(inputs):
    def reaches_source(name):
        for _ in range(len(inputs) + 1):
            name = inputs.get(name, name)
        return name is None

    entries = {name: {"lowpass": 3000, "input": start} for name, start in inputs.items()}
    text = json.dumps({"conditions": entries, "items": {"a": {"reference": "a.wav"}}})
    problems = read_study("study.yaml", text=text, check_sources=False).problems
    assert (not problems) == all(map(reaches_source, inputs))


def test_a_new_way_needs_only_its_class_and_its_line(study, monkeypatch):
    class Gain(Way):
        gain: float

        def make(self, given):
            return Made(given.samples * self.gain, given.rate, {"by": "hand"}, ["is odd."])

    monkeypatch.setitem(WAYS, "gain", Gain)
    path = study("conditions: {g: {gain: [0.5, 2]}}")
    assert audio(path, "g-2") == pytest.approx(SAMPLES["a"] * 2, abs=1e-7)
    manifest = generate(path).manifest
    assert manifest.stimuli[1].details == {"by": "hand"}
    assert "In every item, g-0.5 is odd." in manifest.warnings


FACTORS = """training: false
tasks: {usual: {}, pairs: {test: pairs}, abx: {test: abx}, small: {test: bs1116}, c: {test: cmos}}
conditions: {low: {lowpass: [2000, 4000]}}
items:
  a: {reference: ref/a.wav, factors: {genre: music, take: "007"}}
  b: {reference: ref/b.wav, factors: {genre: speech}}"""


def test_factors_are_columns_of_the_export_and_can_be_edited_at_any_time(study):
    path = study(FACTORS, "")
    ratings = simulate(Project.open(path), listeners=1).ratings()
    rows = ratings[ratings["task"] == "usual"].set_index(["item", "condition"])
    names = ["genre", "take", "family", "lowpass"]
    assert list(rows.loc[("a", "low-4000"), names]) == ["music", "007", "low", 4000]
    assert rows.loc[("b", "reference"), names].isna().tolist() == [False, True, True, True]
    comparisons = ratings[ratings["task"].isin(["pairs", "c"])]
    assert comparisons["genre"].notna().all()
    assert comparisons["lowpass"].isna().all()
    assert set(ratings) - set(names) <= TAKEN_COLUMNS

    study(FACTORS.replace("genre: speech", "genre: talk").replace(', take: "007"', ""), "")
    edited = Project.open(path, simulated=True).ratings()
    assert (set(edited["genre"]), "take" in edited) == ({"music", "talk"}, False)
    generated = generate(path)
    assert generated.built == []
    assert generated.manifest.stimuli[-1].factors["genre"] == "talk"


def test_inputs_are_written_without_any_output(study, tmp_path):
    path = study("""conditions:
  soft: {function: "mine.py:scale"}
  ours: {files: "ours/{item}.wav", input: soft}""")
    assert "2 inputs" in mushra("generate", path, "--inputs", tmp_path / "in").stdout
    assert sf.read(tmp_path / "in/b.wav", always_2d=True)[0] == pytest.approx(SAMPLES["b"] / 2)
    assert not (tmp_path / "stimuli").exists()
    before = (tmp_path / "ref/a.wav").read_bytes()
    assert "nothing was written" in mushra("generate", path, "--inputs", tmp_path / "ref").stderr
    assert (tmp_path / "ref/a.wav").read_bytes() == before


def test_items_far_apart_are_warned_of_and_can_be_brought_to_one_level(study, tmp_path):
    pyloudnorm = pytest.importorskip("pyloudnorm")
    for name, gain in (("loud", 1), ("soft", 0.1)):
        save(tmp_path / f"x/{name}.wav", noise(1) * gain, subtype="FLOAT")
    text = 'test: mos\nconditions: {x: "x/{item}.wav"}\nitems: [loud, soft]\n'
    path = study(text, "")
    assert "differ in loudness by 20 LU" in mushra("check", path).stdout
    assert any("by 20 LU" in warning for warning in generate(path).manifest.warnings)
    study(text + "audio: {loudness: -30}", "")
    assert "differ in loudness" not in mushra("check", path).stdout
    for item in ("loud", "soft"):
        level = pyloudnorm.Meter(16000, filter_class="DeMan").integrated_loudness(
            audio(path, "x", item)
        )
        assert level == pytest.approx(-30, abs=0.1)
    study(text + "audio: {loudness: -5}", "")
    assert any("would clip" in warning for warning in generate(path).manifest.warnings)
