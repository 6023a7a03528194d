"""A plan in a notebook's output."""

import base64
import gzip
import html
from importlib.resources import files

from . import _core

PLAN_SLOT = '<script id="packed-plan" type="text/plain">'


def view(plan: _core.Plan) -> str:
    """The playground's embedded view; a still figure if this package was built without it."""
    page = files(__package__) / "playground.html"
    if not page.is_file():
        figure = base64.b64encode(plan.svg("top").encode()).decode()
        return f'<img alt="A Leeway plan" src="data:image/svg+xml;base64,{figure}">'
    packed = base64.b64encode(gzip.compress(plan.to_json().encode(), 3, mtime=0)).decode()
    text = page.read_text(encoding="utf-8").replace("<html ", "<html data-embedded ", 1)
    text = text.replace(PLAN_SLOT, PLAN_SLOT + packed, 1)
    # An exported notebook may not name its encoding.
    text = html.escape(text).encode("ascii", "xmlcharrefreplace").decode()
    return (
        '<iframe title="A Leeway plan" sandbox="allow-scripts" '
        f'style="width: 100%; height: 480px; border: 0" srcdoc="{text}"></iframe>'
    )
