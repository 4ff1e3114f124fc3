"""One self-contained HTML page: the conclusion, the paper's claims, and the measurements."""

from __future__ import annotations

import base64
from collections import Counter
from html import escape
from typing import NamedTuple

from ..costmodel._sampling import TOLERANCE
from .claims import Claim, Verdict

_VERDICTS: dict[Verdict, str] = {
    "holds": "Holds",
    "better": "Better than claimed",
    "worse": "Worse than claimed",
    "wrong": "Refuted",
    "not run": "Not run",
}
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 66rem; margin: auto; padding: 1rem; }
table { border-collapse: collapse; width: 100%; margin: 1rem 0; }
th, td { text-align: left; vertical-align: top; padding: .35rem; border-top: 1px solid #ddd; }
.lead { font-size: 1.15rem; } .note { color: #555; font-size: .9rem; }
.verdict { font-weight: 600; white-space: nowrap; } .verdict small { display: block; }
.holds { color: #176b34; } .better { color: #0b57d0; } .worse { color: #8a5a00; }
.wrong { color: #b3261e; } .doubt { display: block; color: #8a5a00; font-size: .85rem; }
.plot { overflow-x: auto; } img { width: 100%; min-width: 40rem; }
@media (max-width: 40rem) {
  h1 { font-size: 1.5rem; } .claims th { display: none; }
  .claims tr, .claims td { display: block; } .claims td + td { border: 0; padding-top: 0; }
  .figures { table-layout: fixed; } .verdict small { display: inline; margin-left: .5rem; }
  .said::before { content: "The paper: "; color: #555; }
  .found::before { content: "Measured: "; color: #555; }
}
"""
_MODELS = """
<h2>The three models</h2>
<p>N1 old values are known only by their count, mean and variance, and N2 new ones arrive. The
paper's Prior Knowledge Acceleration (PKA) folds them in. τ_a is the time to recompute over all N =
N1 + N2 values, divided by the time of that update, so higher is better.</p>
<table>
<tr><th>Model</th><th>Recomputation</th><th>Update</th></tr>
<tr><th>Paper</th><td>(2N &minus; 1) u_a + N u_m, as in Eq. 17</td>
<td>(N + 2 N2 + 3) u_a + (N2 + 13) u_m, as in Eq. 16</td></tr>
<tr><th>Corrected</th><td>(3N &minus; 2) u_a + (N + 2) u_m</td>
<td>(3 N2 + 6) u_a + (N2 + 11) u_m, which is what Algorithm 1 does</td></tr>
<tr><th>Calibrated</th><td colspan="2">For each, a fixed cost, a cost for each SIMD vector read, and
extra costs for the start of a loop, for its tail and for misses in each cache. All are fitted on
this machine.</td></tr>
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


class Finding(NamedTuple):
    """A verdict or a figure's name, what there is to say of it, and any reason to doubt it."""

    name: str
    text: str
    doubt: str | None


class Section(NamedTuple):
    """One experiment. There is no picture if it was not run."""

    name: str
    title: str
    method: str
    claims: list[Claim]
    png: bytes | None


def _doubt(doubt: str | None) -> str:
    return (
        f'<small class="doubt">⚠ {escape(doubt[0].upper() + doubt[1:])}.</small>' if doubt else ""
    )


def _row(claim: Claim, section: Section) -> str:
    close = "<small>a close call</small>" if claim.is_close else ""
    return (
        f'<tr><td class="verdict {claim.verdict.split()[0]}">{_VERDICTS[claim.verdict]}{close}</td>'
        f'<td class="said">{escape(claim.paper)} '
        f'<span class="note">{escape(claim.source)}</span></td>'
        f'<td class="found">{escape(claim.measured)} <a href="#{escape(section.name)}">Plot</a>'
        f"{_doubt(claim.doubt)}</td></tr>"
    )


def _claims(about: str, sections: list[Section]) -> str:
    """Return the count of each verdict and the table, for the method or for the model."""
    claims = [(it, section) for section in sections for it in section.claims if it.about == about]
    counts = Counter(claim.verdict for claim, _ in claims)
    tally = " ".join(f"{name}: {counts[key]}." for key, name in _VERDICTS.items() if counts[key])
    rows = "\n".join(_row(*it) for it in claims)
    return f"""<p>{tally}</p>
<table class="claims" id="{about}">
<tr><th>Verdict</th><th>The paper says</th><th>Measured here</th></tr>
{rows}
</table>"""


def _section(section: Section) -> str:
    picture = "<p>This experiment was not run.</p>"
    if section.png:
        source = f"data:image/png;base64,{base64.b64encode(section.png).decode()}"
        picture = f'<div class="plot"><img alt="{escape(section.title)}" src="{source}"></div>'
    heading = f'<h2 id="{escape(section.name)}">{escape(section.title)}</h2>'
    return f"{heading}\n<p>{escape(section.method)}</p>\n{picture}"


def render(
    conclusion: list[Finding],
    figures: list[Finding],
    machine: dict[str, object],
    sections: list[Section],
) -> str:
    """Return the page."""
    lead = "\n".join(
        f'<p class="lead"><b>{escape(it.name)}</b> {escape(it.text)}{_doubt(it.doubt)}</p>'
        for it in conclusion
    )
    key_rows = "\n".join(
        f"<tr><th>{escape(it.name)}</th><td>{escape(it.text)}{_doubt(it.doubt)}</td></tr>"
        for it in figures
    )
    facts = "; ".join(f"{name}: {value}" for name, value in machine.items())
    return f"""<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<link rel="icon" href="data:,">
<title>Prior Knowledge Acceleration, reproduced</title>
<style>{_STYLE}</style>
<h1>Prior Knowledge Acceleration, reproduced</h1>
{lead}
<table class="figures">{key_rows}</table>
<p class="note">{escape(facts)}.</p>
<p class="note">Times are the best of many short samples. A time is confirmed when a second pass
over all sizes comes within {TOLERANCE:.0%} of it. The range in brackets is what the next best times
would give. ⚠ marks a figure that was not confirmed, or that was measured on a busy host.</p>
{_MODELS}
<h2>Claims about the method</h2>
<p>The claims are from Jiawen Li, <cite>Extending Sheldon M. Ross's Method for Efficient Large-Scale
Variance Computation</cite>. These ones say how fast and how accurate the update is. A figure from
the paper's own machine holds if ours is within a factor of two.</p>
{_claims("method", sections)}
<h2>Claims about the paper model</h2>
<p>These say what the model predicts. A predicted τ_a holds if the measured one is within a quarter
of it. A miss in either direction refutes it. Most of the gaps come from
<a href="#misprints">misprints</a> or from timing Python.</p>
{_claims("model", sections)}
{"".join(map(_section, sections))}
{_MISPRINTS}
</html>
"""
