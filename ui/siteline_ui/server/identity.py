"""Who a request is from: a browser with a cookie, or a person who has signed in at a reverse proxy.

A new browser is first *offered* a token, in a cookie with a name of its own. Only when that comes back does it become
the visitor's cookie. Two first tabs each get an offer, so neither overwrites the other, and both go by the first.
"""

import os
import re
import secrets
from collections.abc import Callable
from dataclasses import dataclass

HeaderValues = Callable[[str], list[str]]  # all of a request's values for a header, decoded as Latin-1

COOKIE = "siteline_visitor"
_OFFER = "siteline_offer_"
_OURS = re.compile(rf"(?:^|;)\s*({COOKIE}|{_OFFER}[0-9a-f]{{8}})=([0-9a-f]{{48}})\s*(?=;|$)")
_LIFETIME = 400 * 86_400  # seconds: as long as browsers allow
_NOBODY = ("", "(null)")  # Apache writes "(null)" for a variable that is not set


@dataclass(frozen=True)
class Identity:
    """Each field is empty where the request does not tell."""

    person: str = ""
    browser: str = ""  # the token in the cookie

    @property
    def token(self) -> str:
        """Whose projects the request may reach. The prefix keeps a name from ever equalling a browser's token."""
        if user_header():
            return self.person and f"person:{self.person}"
        return self.browser


def user_header() -> str:
    """The header in which the proxy names who has signed in. Unless the host sets it, no header is trusted."""
    return os.environ.get("SITELINE_USER_HEADER", "").strip()


def new_token() -> str:
    return secrets.token_hex(24)


def identify(headers: HeaderValues) -> Identity:
    cookies = _our_cookies(headers)
    # Browsers send the cookie with the longest path first, and then the oldest (RFC 6265, section 5.4).
    tokens = [token for name, token in cookies if name == COOKIE] or [token for _, token in cookies]
    return Identity(_person(headers), tokens[0] if tokens else "")


def cookies_to_set(headers: HeaderValues, *, path: str, secure: bool) -> list[str]:
    """Values for Set-Cookie: an offer to a new browser, and otherwise its cookie renewed and its offers removed."""

    def cookie(name: str, value: str, seconds: int) -> str:
        return f"{name}={value}; Path={path}; Max-Age={seconds}; HttpOnly; SameSite=Lax{'; Secure' if secure else ''}"

    if token := identify(headers).browser:
        offers = [name for name, _ in _our_cookies(headers) if name != COOKIE]
        return [cookie(COOKIE, token, _LIFETIME), *(cookie(name, "", 0) for name in offers)]
    return [cookie(_OFFER + secrets.token_hex(4), new_token(), _LIFETIME)]


def _our_cookies(headers: HeaderValues) -> list[tuple[str, str]]:
    """In the order sent. The usual parsers keep only the last cookie of a name, which is the least specific."""
    return _OURS.findall(";".join(headers("cookie")))


def _person(headers: HeaderValues) -> str:
    """A doubled header names nobody: one of the two may be the visitor's own."""
    values = headers(user_header()) if user_header() else []
    if len(values) != 1 or (name := values[0].strip(" \t")) in _NOBODY:
        return ""
    try:
        return name.encode("latin-1").decode()
    except UnicodeError:
        return name
