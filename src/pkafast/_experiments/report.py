"""One self-contained HTML page: the conclusion, the paper's claims, and the measurements."""

from __future__ import annotations

import base64
from collections import Counter
from html import escape
from typing import NamedTuple

from .claims import REPEATS, Claim, Verdict

_VERDICTS: dict[Verdict, str] = {
    "holds": "Holds",
    "better": "Better than claimed",
    "worse": "Worse than claimed",
    "wrong": "Wrong",
    "not run": "Not run",
}
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 66rem; margin: auto; padding: 1rem; }
table { border-collapse: collapse; width: 100%; margin: 1rem 0; }
th, td { text-align: left; vertical-align: top; padding: .35rem; border-top: 1px solid #ddd; }
.lead { font-size: 1.15rem; } .note { color: #555; font-size: .9rem; }
.verdict { font-weight: 600; white-space: nowrap; } .verdict small { display: block; }
.holds { color: #176b34; } .better { color: #0b57d0; } .worse { color: #8a5a00; }
.wrong { color: #b3261e; } img { max-width: 100%; }
"""
_MODELS = """
<h2>The three models</h2>
<p>N1 old values are known only by their count, mean and variance, and N2 new ones arrive. The
paper's Prior Knowledge Acceleration (PKA) folds them in. τ_a is the time to recompute over all N =
N1 + N2 values, divided by the time of that update, so higher is better.</p>
<table>
<tr><th>Model</th><th>Recomputation</th><th>Update</th></tr>
<tr><th>Printed</th><td>(2N &minus; 1) u_a + N u_m, as in Eq. 17</td>
<td>(N + 2 N2 + 3) u_a + (N2 + 13) u_m, as in Eq. 16</td></tr>
<tr><th>Corrected</th><td>(3N &minus; 2) u_a + (N + 2) u_m</td>
<td>(3 N2 + 6) u_a + (N2 + 11) u_m, which is what Algorithm 1 does</td></tr>
<tr><th>Calibrated</th><td colspan="2">For each, a fixed cost, a cost for each SIMD vector read, and
a penalty for the share of the data that overflows each cache, all fitted on this machine</td></tr>
</table>
"""
_MISPRINTS = """
<h2 id="misprints">Misprints that matter here</h2>
<ul>
<li>Eq. 16 charges the update N1 additions over the old data, which Algorithm 1 never reads. This
alone causes the cap of Eq. 19. Eq. 17 leaves out the mean that recomputation needs.</li>
<li>Eqs. 43 and 44 have each other's counts of multiplications, which caps τ_a for covariance.</li>
<li>The text before Eq. 18 calls a smaller τ_a better. It is the larger that is.</li>
<li>Eq. 15 closes a bracket early, Eq. 21 leaves out the new value, and Eq. 22 divides by zero at
the first one. The methods timed here have those mended.</li>
</ul>
<p>pkafast's docs/cost-model.md lists the others.</p>
"""


class Section(NamedTuple):
    """One experiment. There is no picture if it was not run."""

    name: str
    title: str
    method: str
    claims: list[Claim]
    png: bytes | None


def _row(claim: Claim, section: Section) -> str:
    close = "<small>a close call</small>" if claim.is_close else ""
    return (
        f"<tr><td>{escape(claim.paper)}</td><td>{escape(claim.source)}</td>"
        f'<td>{escape(claim.measured)} <a href="#{escape(section.name)}">Plot</a></td>'
        f'<td class="verdict {claim.verdict.split()[0]}">{_VERDICTS[claim.verdict]}{close}</td>'
        "</tr>"
    )


def _section(section: Section) -> str:
    picture = "<p>This experiment was not run.</p>"
    if section.png:
        source = f"data:image/png;base64,{base64.b64encode(section.png).decode()}"
        picture = f'<img alt="{escape(section.title)}" src="{source}">'
    heading = f'<h2 id="{escape(section.name)}">{escape(section.title)}</h2>'
    return f"{heading}\n<p>{escape(section.method)}</p>\n{picture}"


def render(
    conclusion: str, figures: dict[str, str], machine: dict[str, object], sections: list[Section]
) -> str:
    """Return the page."""
    counts = Counter(claim.verdict for section in sections for claim in section.claims)
    tally = ", ".join(
        f"{name.lower()}: {counts[verdict]}"
        for verdict, name in _VERDICTS.items()
        if counts[verdict]
    )
    facts = "; ".join(f"{name}: {value}" for name, value in machine.items())
    key_rows = "\n".join(
        f"<tr><th>{escape(k)}</th><td>{escape(v)}</td></tr>" for k, v in figures.items()
    )
    rows = "\n".join(_row(claim, section) for section in sections for claim in section.claims)
    return f"""<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<link rel="icon" href="data:,">
<title>Prior Knowledge Acceleration, reproduced</title>
<style>{_STYLE}</style>
<h1>Prior Knowledge Acceleration, reproduced</h1>
<p class="lead">{escape(conclusion)}</p>
<table>{key_rows}</table>
<p class="note">{escape(facts)}.
A figure is the median of up to {REPEATS} repeats, with their range.</p>
{_MODELS}
<h2>The paper's claims</h2>
<p>They are from Jiawen Li, <cite>Extending Sheldon M. Ross's Method for Efficient Large-Scale
Variance Computation</cite>. The verdicts are {tally}. A predicted τ_a holds within a quarter, and a
figure from the paper's own machine within a factor of two. "Better" and "worse" say how the method
did beside the claim. Most of the gaps come from <a href="#misprints">misprints</a> or from timing
Python.</p>
<table>
<tr><th>The paper says</th><th>Where</th><th>Measured here</th><th>Verdict</th></tr>
{rows}
</table>
{"".join(map(_section, sections))}
{_MISPRINTS}
</html>
"""
