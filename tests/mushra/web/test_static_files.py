"""The pages' files come from memory, and are what Flask would have sent."""

from flask import Flask

from mushra.web.app import listeners_app
from mushra.web.static_files import keeping_static_replies
from tests.files import ROOT


def test_a_kept_reply_has_the_files_bytes_and_the_pages_policy():
    client = listeners_app().test_client()
    for name in ["listener/main.js", "theme.css"] * 2:
        reply = client.get(f"/static/{name}")
        assert reply.data == (ROOT / "static" / name).read_bytes()
        assert reply.mimetype == ("text/css" if name.endswith("css") else "text/javascript")
        assert reply.headers["X-Content-Type-Options"] == "nosniff"
        assert reply.headers["Cache-Control"] == "no-cache"
    asked = {"If-None-Match": reply.headers["ETag"]}
    assert client.get("/static/theme.css", headers=asked).status_code == 304
    assert client.head("/static/theme.css").data == b""


def test_only_files_that_were_found_are_kept_and_only_so_many(tmp_path):
    app, asked = Flask(__name__, static_folder=tmp_path, static_url_path="/static"), []
    app.before_request(lambda: asked.append(1))
    app.wsgi_app = keeping_static_replies(app.wsgi_app)
    client = app.test_client()
    assert client.get("/static/a.js").status_code == 404
    (tmp_path / "a.js").write_text("a")
    assert [client.get("/static/a.js").text for _ in range(3)] == ["a"] * 3
    assert len(asked) == 2
    for number in [*range(500), 499]:
        assert client.get(f"/static/{number}/../a.js").text == "a"
    assert len(asked) == 2 + 501
