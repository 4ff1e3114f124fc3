"""One self-contained HTML page of the paper's claims and the measurements."""

from __future__ import annotations

import base64
from html import escape
from typing import NamedTuple

from .experiment import Claim

_VERDICTS = {True: "Agrees", False: "Disagrees", None: "Not run"}
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem; }
table { border-collapse: collapse; width: 100%; }
th, td { text-align: left; vertical-align: top; padding: .4rem .6rem; border-top: 1px solid #ccc; }
td:last-child { font-weight: 600; white-space: nowrap; }
.agrees { color: #176b34; } .disagrees { color: #b3261e; }
img { max-width: 100%; }
"""


class Section(NamedTuple):
    """One experiment. There is no picture if it was not run."""

    title: str
    method: str
    claims: list[Claim]
    png: bytes | None


def _row(claim: Claim) -> str:
    verdict = _VERDICTS[claim.holds]
    return (
        f"<tr><td>{escape(claim.paper)}</td><td>{escape(claim.measured)}</td>"
        f'<td class="{verdict.lower()}">{verdict}</td></tr>'
    )


def _section(section: Section) -> str:
    picture = "<p>This experiment was not run.</p>"
    if section.png:
        source = f"data:image/png;base64,{base64.b64encode(section.png).decode()}"
        picture = f'<img alt="{escape(section.title)}" src="{source}">'
    return f"<h2>{escape(section.title)}</h2>\n<p>{escape(section.method)}</p>\n{picture}"


def render(machine: dict[str, object], sections: list[Section]) -> str:
    """Return the page."""
    claims = [claim for section in sections for claim in section.claims]
    agree, disagree = (sum(claim.holds is holds for claim in claims) for holds in (True, False))
    facts = ", ".join(f"{name}: {value}" for name, value in machine.items())
    rows, body = "\n".join(map(_row, claims)), "\n".join(map(_section, sections))
    return f"""<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>Prior Knowledge Acceleration, reproduced</title>
<style>{_STYLE}</style>
<h1>Prior Knowledge Acceleration, reproduced</h1>
<p>The claims are from Jiawen Li, <cite>Extending Sheldon M. Ross's Method for Efficient Large-Scale
Variance Computation</cite>. On this machine {agree} agree with the measurements and
{disagree} disagree. A ratio of times agrees if it is within a factor of two of the paper's.</p>
<p>{escape(facts)}.</p>
<table>
<tr><th>The paper</th><th>Measured here</th><th>Verdict</th></tr>
{rows}
</table>
{body}
</html>
"""
