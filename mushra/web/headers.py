"""Headers that keep the pages from loading, leaking to or being framed by anyone else."""

from flask import Flask, Response

_LOCKED = "default-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
PAGE_POLICY = (
    f"{_LOCKED}; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; media-src 'self' blob: data:"
)
# The report is one file with its styles inside it, and has no script.
REPORT_POLICY = f"{_LOCKED}; style-src 'unsafe-inline'; img-src data:"
# An SVG picture that is opened by itself is a document, which could otherwise run scripts.
MEDIA_POLICY = f"{REPORT_POLICY}; font-src data:; sandbox"

_DEFAULTS = {
    "Content-Security-Policy": PAGE_POLICY,
    "X-Content-Type-Options": "nosniff",
    # Links hold participant ids and invitations.
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def register(app: Flask) -> None:
    @app.after_request
    def add_headers(response: Response) -> Response:
        given = set(response.headers.keys(lower=True))
        for name, value in _DEFAULTS.items():
            if name.lower() not in given:
                response.headers.add(name, value)
        return response
