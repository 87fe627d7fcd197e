import json

from mushra.project import Project
from tests.mushra.commands import mushra
from tests.mushra.kinds import toy
from tests.scripted import Listener
from tests.studies import frequency_of, write_study


def test_a_kind_from_outside_goes_from_a_study_file_to_a_report(start_app, tmp_path, blank_figures):
    tasks = {"liking": {"test": "stars", "rating": {"stars": 6}}, "quality": {"test": "mushra"}}
    path = write_study(tmp_path, tasks=tasks, seconds=0.5)
    assert "'stars' is not known here" in mushra("check", path).stderr
    with toy.registered():
        assert "Nobody counts that many stars." in mushra("check", path).stdout
        app = start_app()
        assert "You will hand out stars." in Listener(app).request("GET", "/").data.decode()
        for extra in range(3):
            listener = Listener(app).start()
            while (step := listener.next())["kind"] != "done":
                answer = listener.answer(step) if step["kind"] == "mushra" else None
                if step["kind"] == "stars":
                    assert b"export default" in listener.request("GET", step["script"]).data
                    assert listener.save(step, {"stars": 7}).status == 400
                    is_opus = frequency_of(*listener.hear(step["stimuli"][0]["url"])) < 400
                    answer = {"stars": 4 + extra if is_opus else 2 * extra}
                assert listener.save(step, answer).status == 200
        assert set(Project.open(path).ratings()["test"]) == {"stars", "mushra"}
        assert mushra("analyze", path, "--out", tmp_path / "report").exit_code == 0
        assert mushra("simulate", path, "--listeners", 2).exit_code == 0
    liking = json.loads((tmp_path / "report/results.json").read_text("utf-8"))["tasks"]["liking"]
    estimates = {name: each["estimate"] for name, each in liking["conditions"].items()}
    assert (liking["test"], estimates) == ("stars", {"opus": 5, "aac": 2})
    assert "listeners gave each clip stars." in (tmp_path / "report/report.html").read_text("utf-8")
