"""A script that uses the dashboard through its pages and forms."""

import io
from urllib.parse import parse_qs, urlsplit

import pandas as pd
from bs4 import BeautifulSoup

from tests.scripted import Listener


def text_of(node):
    return " ".join(node.get_text().split())


def parse(reply):
    return BeautifulSoup(reply.text, "html.parser")


def read_xlsx(file):
    return pd.read_excel(file, engine="calamine")


def code_of(link):
    return parse_qs(urlsplit(link).query)["invitation"][0]


class Experimenter:
    def __init__(self, app, root="/admin"):
        self.root = root
        self.client = app.test_client()
        reply = self.client.get(root, query_string={"secret": app.config["ADMIN_SECRET"]})
        assert reply.status_code == 303
        self.csrf = self.page("/stimuli").select_one("[name=csrf]")["value"]

    def get(self, path="", **options):
        return self.client.get(self.root + path, buffered=True, **options)

    def post(self, path, **form):
        return self.client.post(self.root + path, data={"csrf": self.csrf, **form})

    def change(self, path, **form):
        """Sends a form that must be accepted, and returns the page that follows."""
        reply = self.post(path, **form)
        assert reply.status_code == 303, reply.text
        return self.page(reply.location.removeprefix(self.root))

    def page(self, path=""):
        reply = self.get(path)
        assert reply.status_code == 200, reply.text
        return parse(reply)

    def rows(self, path, within="main"):
        rows = self.page(path).select(f"{within} tbody tr")
        return [[text_of(cell) for cell in row.select("th, td")] for row in rows]

    def names(self, query=""):
        return [row[0] for row in self.rows(f"/listeners?{query}")]

    def tiles(self):
        return {text_of(tile.dt): text_of(tile.dd) for tile in self.page().select(".tiles > div")}

    def table(self, name):
        return pd.read_csv(io.BytesIO(self.get(f"/download/{name}.csv").data))


def rate_all(server, score, participant=None, **extras):
    """A listener who gives 100 to the last stimulus of each trial, and `score` to the others."""
    listener = Listener(server).start(participant=participant)
    while (step := listener.next())["kind"] != "done":
        scores = {s["id"]: score for s in step["stimuli"]} | {step["stimuli"][-1]["id"]: 100}
        assert listener.save(step, {"scores": scores, **extras}).status == 200
    return listener
