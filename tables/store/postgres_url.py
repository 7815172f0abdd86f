"""PostgreSQL URLs, read as libpq reads them. No message quotes one, as it may hold a password."""

import re
from urllib.parse import quote, unquote, urlencode

from sqlalchemy import URL

from bsatlas.tables.errors import StoreError

_HOST = r"(\[[^]/?@]+\]|[^][:,/?@]*)(?::(\d*))?"
_ADDRESS = rf"(?P<hosts>{_HOST}(?:,{_HOST})*)(?:/(?P<dbname>[^?]*))?(?:\?(?P<query>.*))?"
_FORMS = (
    rf"(?P<user>[^:/@]*)(?::(?P<password>[^/@]*))?@{_ADDRESS}",
    _ADDRESS,
    # libpq would end this password at its slash, and show the rest as the database's name.
    rf"(?P<user>[^:/@]*):(?P<password>[^@]*)@{_ADDRESS}",
)
_WITH_PORT = re.compile(r"([\w.-]+):(\d+)")
_SECRET = re.compile("password|secret|scram_.*_key", re.IGNORECASE)


def parse(text: str) -> URL:
    """Several hosts, or a socket's folder, go to the query: a `URL` has room for one name."""
    try:
        parts = _parts(text)
        given = {key: _decode(parts.get(key) or "") for key in ("user", "password", "dbname")}
        given |= _hosts(parts["hosts"]) | _query(parts["query"] or "")
    except ValueError:
        form = "postgresql://USER:PASSWORD@HOST:PORT/DATABASE?KEY=VALUE"
        raise StoreError(
            f"the store's URL is ambiguous, or does not have the form {form}; "
            "in a name or password write @ as %40, / as %2F and & as %26"
        ) from None
    given = {key: value for key, value in given.items() if value}
    user, password, name = (given.pop(key, None) for key in ("user", "password", "dbname"))
    host = port = None
    if re.fullmatch(r"[\w.:-]+", given.get("host", "")) and given.get("port", "0").isdecimal():
        host, port = given.pop("host"), given.pop("port", None)
    number = None if port is None else int(port)
    return URL.create("postgresql+psycopg", user, password, host, number, name, given)


def parameters(url: URL) -> dict[str, str]:
    """libpq's keywords and their values."""
    named = url.translate_connect_args(username="user", database="dbname")
    query = {key: values[-1] for key, values in url.normalized_query.items()}
    listed = _listed_hosts(list(url.normalized_query.get("host", ())))
    return {key: str(value) for key, value in (named | query | listed).items()}


def secrets(url: URL) -> list[str]:
    return [value for key, value in parameters(url).items() if value and _SECRET.search(key)]


def shown(url: URL) -> str:
    """The URL without its secrets."""
    public = [(k, v) for k, v in sorted(url.query.items()) if not _SECRET.search(k)]
    query = urlencode(public, doseq=True, safe="/,:", quote_via=quote)
    address = url.set(drivername="postgresql", query={}).render_as_string(hide_password=True)
    return f"{address}?{query}" if query else address


def _parts(text: str) -> dict[str, str]:
    """The first reading in which no piece of a password can pass for something else."""
    _, text = text.split("://", 1)
    for form in _FORMS:
        if not (found := re.fullmatch(form, text, re.DOTALL)):
            continue
        parts = found.groupdict("")
        if "@" in parts["dbname"] and ":" in text.rpartition("@")[0]:
            continue
        login = f"{parts.get('user')}:{parts.get('password')}"
        if not re.search("[?&](ssl)?password=", login, re.IGNORECASE):
            return parts
    raise ValueError


def _hosts(text: str) -> dict[str, str]:
    pairs = [re.findall(_HOST, host)[0] for host in text.split(",")]
    names, ports = zip(*pairs, strict=True)
    return {"host": ",".join(_decode(name.strip("[]")) for name in names), "port": ",".join(ports)}


def _query(text: str) -> dict[str, str]:
    pairs = []
    for item in filter(None, text.split("&")):
        key, value = item.split("=", 1)
        # A plus is a plus, but for the form in which SQLAlchemy writes the server's options.
        spaced = key == "options" and "%20" not in value
        pair = _decode(key), _decode(value.replace("+", " ") if spaced else value)
        if not re.fullmatch(r"\w+", pair[0]):
            raise ValueError
        pairs.append(("sslmode", "require") if pair == ("ssl", "true") else pair)
    return dict(pairs) | _listed_hosts([value for key, value in pairs if key == "host"])


def _listed_hosts(hosts: list[str]) -> dict[str, str]:
    """SQLAlchemy's `host=a:5432&host=b:5433`, which means nothing to libpq."""
    pairs = [found for host in hosts if (found := _WITH_PORT.fullmatch(host))]
    if not pairs or len(pairs) < len(hosts):
        return {}
    return {"host": ",".join(p[1] for p in pairs), "port": ",".join(p[2] for p in pairs)}


def _decode(text: str) -> str:
    if "%00" in text:
        raise ValueError
    return unquote(text, errors="strict")
