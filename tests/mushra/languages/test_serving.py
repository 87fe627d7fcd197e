"""What the server tells listeners in another language, and what stays English."""

from mushra.running.study_info import study_ratings
from tests.experimenter import Experimenter
from tests.scripted import Listener
from tests.studies import edit_study

GERMAN_SCALE = ["Schlecht", "Dürftig", "Ordentlich", "Gut", "Ausgezeichnet"]
SCALE = ["Bad", "Poor", "Fair", "Good", "Excellent"]


def test_built_in_words_are_translated_and_the_studys_own_are_not(start_app):
    tasks = {
        "usual": {"items": ["two"]},
        "Overall quality": {
            "items": ["one"],
            "labels": SCALE,
            "instructions": "Rate each version.",
        },
        "halves": {"items": ["one"], "test": "mos", "rating": {"values": [0.5, 1.5]}},
    }
    app = start_app(language="de", tasks=tasks, task_order="fixed", end={"title": "Thank you"})
    listener = Listener(app).start()
    usual, own, halves, *_ = listener.finish()
    assert usual["scales"][0]["bands"] == usual["rating"]["labels"] == GERMAN_SCALE
    assert "Bewerten Sie, wie nah" in usual["task"]["html"]
    assert own["scales"][0]["bands"] == SCALE
    assert own["task"]["title"] == "Overall quality"
    assert own["task"]["html"] == "<p>Rate each version.</p>\n"
    assert [point["text"] for point in halves["scales"][0]["points"]] == ["0,5", "1,5"]
    assert listener.next()["title"] == "Thank you"
    assert "Alle Ihre Bewertungen" in listener.next()["html"]


def test_errors_are_translated_and_keep_their_codes(start_app):
    app = start_app(language="fr", questions=[{"name": "age", "min": 17.5}])
    listener = Listener(app).start()
    refused = listener.save(listener.next(), {"answers": {"age": 3}}).json
    assert refused == {"error": "invalid", "message": "«\xa0age\xa0» doit valoir au moins 17,5."}
    assert "aucune trace" in Listener(app, "stranger").request("GET", "/api/next").json["message"]
    lost = listener.request("GET", "/mistyped")
    assert (lost.status, "vérifier votre lien" in lost.data.decode()) == (404, True)
    assert "vérifier" not in listener.request("GET", "/admin/mistyped").data.decode()


def test_the_welcome_page_turns_visitors_away_in_their_language(start_app):
    app = start_app(language="es", recruiting={"access": "invitation"})
    page = Listener(app).request("GET", "/").data.decode()
    assert '<p class="notice warning">Este estudio requiere una invitación' in page
    assert "<p>Use auriculares" in page


def test_a_rated_study_can_change_its_language_and_its_results_stay_english(start_app, tmp_path):
    first = start_app()
    listener = Listener(first).start()
    listener.advance()
    edit_study(tmp_path / "study.yaml", {"language": "de", "phrases": {"Fair": "Mittel"}})
    listener.server = app = start_app()
    [trial] = listener.finish()
    assert trial["task"]["title"] == "Gesamtqualität"
    assert trial["scales"][0]["bands"][1:4] == ["Dürftig", "Mittel", "Gut"]

    ratings, info = study_ratings(app.project)
    assert len(ratings) == 6
    assert (list(info.labels), info.tasks) == (SCALE, {"overall": "Overall quality"})
    dashboard = Experimenter(app).get("/listeners/1").text
    assert "Overall quality" in dashboard
    assert "Gesamtqualität" not in dashboard


def test_results_do_not_need_the_po_file(start_app, tmp_path):
    (tmp_path / "sv.po").write_text('msgid "Good"\nmsgstr "Bra"\n')
    app = start_app(language="sv", phrases="sv.po")
    assert Listener(app).start().finish()[0]["scales"][0]["bands"][2:4] == ["Fair", "Bra"]
    (tmp_path / "sv.po").unlink()
    assert app.project.served_study().language == "sv"
