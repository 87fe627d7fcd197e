"""The dashboard's session: a signed cookie, which every worker can check and none has to keep."""

import hashlib
import hmac
import secrets
from datetime import timedelta
from typing import Any

from flask import Response, current_app, request, url_for
from itsdangerous import BadData, TimestampSigner

from mushra.web.context import current_experiment

LIFETIME = timedelta(hours=24)


def is_secret(text: str) -> bool:
    return _same(text, current_app.config["ADMIN_SECRET"])


def begin(response: Response) -> None:
    value = _signer().sign(secrets.token_hex(16)).decode()
    response.set_cookie(_cookie_name(), value, max_age=LIFETIME, **_cookie_scope())


def end(response: Response) -> None:
    response.delete_cookie(_cookie_name(), **_cookie_scope())


def csrf_token() -> str | None:
    """What this session's forms carry; None where the request has no valid session."""
    cookie = request.cookies.get(_cookie_name(), "")
    try:
        session = _signer().unsign(cookie, max_age=int(LIFETIME.total_seconds()))
    except BadData:
        return None
    return hmac.new(_key("csrf"), session, "sha256").hexdigest()


def is_csrf_token(text: str) -> bool:
    token = csrf_token()
    return token is not None and _same(text, token)


def unguessable(text: str) -> str:
    """Return hex digits that are the same for the same text, and that only the secret gives."""
    return hmac.digest(_key("unguessable"), _digest(text), "sha256").hex()


def _same(a: str, b: str) -> bool:
    """Digests take equally long to compare, whatever the texts' lengths and letters."""
    return hmac.compare_digest(_digest(a), _digest(b))


def _digest(text: str) -> bytes:
    return hashlib.sha256(text.encode(errors="surrogatepass")).digest()


def _key(purpose: str) -> bytes:
    """Another secret or another database ends every session."""
    secret = _digest(current_app.config["ADMIN_SECRET"])
    return hmac.digest(secret, f"{purpose}/{current_experiment().key}".encode(), "sha256")


def _signer() -> TimestampSigner:
    return TimestampSigner(_key("session"), digest_method=hashlib.sha256)


def _cookie_name() -> str:
    """Browsers share cookies between the ports of a host."""
    return f"mushra_admin_{current_experiment().key[:16]}"


def _cookie_scope() -> dict[str, Any]:
    return {
        "path": url_for("admin.overview.page"),
        "secure": request.is_secure,
        "httponly": True,
        # Under Strict, a link to the dashboard in a mail would arrive without the cookie.
        "samesite": "Lax",
    }
