"""Replies for the pages' own files, kept in memory. Each new listener asks for about sixty."""

from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug import Response

STATIC = "/static/"
# More than there are, since many paths spell the same file.
_MOST_KEPT = 500
_CONDITIONS = ("HTTP_IF_NONE_MATCH", "HTTP_IF_MODIFIED_SINCE", "HTTP_RANGE")


def keeping_static_replies(app: WSGIApplication) -> WSGIApplication:
    """A browser that asks whether its copy is still good gets the app's own answer."""
    kept: dict[str, tuple[str, list[tuple[str, str]], bytes]] = {}

    def from_memory(environ: WSGIEnvironment, respond: StartResponse) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        is_plain = environ["REQUEST_METHOD"] == "GET" and environ.keys().isdisjoint(_CONDITIONS)
        if not (is_plain and path.startswith(STATIC)):
            return app(environ, respond)
        if path not in kept:
            reply = Response.from_app(app, environ, buffered=True)
            if reply.status_code != 200 or len(kept) >= _MOST_KEPT:
                return reply(environ, respond)
            del reply.headers["Date"]
            kept[path] = reply.status, list(reply.headers), reply.get_data()
        status, headers, body = kept[path]
        respond(status, headers.copy())
        return [body]

    return from_memory
