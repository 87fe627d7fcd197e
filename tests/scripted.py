"""A script that takes a test through the listener's routes, in this process or over HTTP."""

import http.client
import io
import json
from dataclasses import dataclass
from urllib.parse import urlsplit

import soundfile as sf

from tests.studies import burst_with_the_tone, frequency_of


@dataclass
class Reply:
    status: int
    headers: dict
    data: bytes

    @property
    def json(self):
        return json.loads(self.data)


def first_answer(trial):
    """The first side, or the top of each scale, which any kind of test accepts."""
    if not trial["scales"]:
        return {"choice": trial["stimuli"][0]["id"]}
    top = {scale["name"]: scale["max"] for scale in trial["scales"]}
    top = top.get("", top)
    if trial["kind"] == "cmos":
        return {"grade": top}
    return {"scores": {stimulus["id"]: top for stimulus in trial["stimuli"]}}


class Listener:
    """`server` is a Flask app, or the URL of a running server."""

    def __init__(self, server, token=None):
        self.server = server
        self.token = token

    def request(self, method, path, body=None, **headers):
        headers["Content-Type"] = "application/json"
        if self.token:
            headers["Authorization"] = f"Bearer {self.token}"
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        if not isinstance(self.server, str):
            with self.server.test_client().open(
                path, method=method, data=data, headers=headers
            ) as r:
                return Reply(r.status_code, dict(r.headers), r.data)
        connection = http.client.HTTPConnection(urlsplit(self.server).netloc, timeout=300)
        try:
            connection.request(method, path, data, headers)
            reply = connection.getresponse()
            return Reply(reply.status, dict(reply.getheaders()), reply.read())
        finally:
            connection.close()

    def try_to_start(self, **credentials):
        reply = self.request("POST", "/api/listeners", credentials)
        self.token = reply.json.get("token")
        return reply

    def start(self, **credentials):
        reply = self.try_to_start(**credentials)
        assert reply.status == 201, reply.data
        return self

    def next(self):
        reply = self.request("GET", "/api/next")
        assert reply.status == 200, reply.data
        return reply.json

    def save(self, step, body):
        return self.request("PUT", f"/api/steps/{step['id']}", body)

    def hear(self, url):
        reply = self.request("GET", url)
        assert reply.status == 200, reply.data
        return sf.read(io.BytesIO(reply.data), always_2d=True)

    def scores_by_ear(self, step):
        """A tenth of each stimulus's tone, so that a score shows which audio it was given to."""
        return {s["id"]: frequency_of(*self.hear(s["url"])) // 10 for s in step["stimuli"]}

    def bursts_by_ear(self, step):
        """The right answers to a headphone check."""
        return [1 + burst_with_the_tone(*self.hear(trial["url"])) for trial in step["trials"]]

    def answer(self, step):
        """A valid answer to a trial, a consent or a step that needs none."""
        if step["kind"] == "mushra":
            return {"scores": {s["id"]: 100 - 7 * i for i, s in enumerate(step["stimuli"])}}
        if "stimuli" in step:
            return first_answer(step)
        return {"agreed": True} if step["kind"] == "consent" else {}

    def advance(self, count=1):
        """Answers up to `count` steps, and returns them."""
        steps = []
        while len(steps) < count and (step := self.next())["kind"] != "done":
            reply = self.save(step, self.answer(step))
            assert reply.status == 200, reply.data
            steps.append(step)
        return steps

    def finish(self):
        return self.advance(1000)
