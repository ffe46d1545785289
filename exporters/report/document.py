"""One file that holds its style and script, and forbids the browser to fetch or run any other."""

import base64
import hashlib
from importlib.resources import files

from cadlink.exporters.report.markup import Content, Html, tag

__all__ = ["document", "style"]

_SCRIPTS = ("raster.js", "bending.js", "viewer.js", "answers.js", "page.js")


def document(title: str, *content: Content, classes: str = "", live: bool = False) -> str:
    """The content must hold a stage, which the script brings to life.

    A `live` page may also run a script that is added later, and scripts in files beside it.
    """
    script = '"use strict";\n' + "\n".join(map(_asset, _SCRIPTS))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    scripts = "'unsafe-inline' 'self' file:" if live else f"'sha256-{digest}'"
    policy = f"default-src 'none'; script-src {scripts}; style-src 'unsafe-inline'; img-src data:"
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", title),
        # Without an icon, a browser asks a server for one.
        tag("link", rel="icon", href="data:,"),
        style(),
    )
    body = tag(f"body.cadlink{classes}", content, tag("script", Html(script)))
    return f"<!doctype html>\n{tag('html', head, body, lang='en')}\n"


def style() -> Html:
    """Return the report's style sheet as an element."""
    return tag("style", Html(_asset("report.css")))


def _asset(name: str) -> str:
    return files("cadlink.exporters.report").joinpath(name).read_text("utf-8")
