"""What the report says first: the findings in a few sentences, and this machine's figures."""

from __future__ import annotations

import statistics

from .calibrated_model import TAUS, describe_errors, describe_noise
from .claims import figure, spread
from .cost_model import worst_factor
from .experiment import Results


def conclusion(results: Results) -> str:
    """Return the findings, from the results of the cost model."""
    small, equal = (statistics.median(results["repeats"][key]) for key in ("small_batch", "equal"))
    miss, errors = worst_factor(results, "paper"), results["tau_error"]["tau"]
    sentences = [
        f"{'The method works' if small > 1 else 'The method does not pay here'}: folding 500 new "
        f"values into a summary of a million is {figure(small)} times as fast as recomputing, and "
        f"with as many new values as old ones, {figure(equal)} times."
    ]
    if miss < 2:
        sentences.append("The paper's cost model predicts that within a factor of two.")
    else:
        sentences.append(
            f"The paper's cost model is off by a factor of up to {figure(miss)}, because it "
            "charges the update for old data that it never reads."
        )
    sentences.append(
        f"With that corrected, the worst factor is {figure(worst_factor(results, 'corrected'))}. "
        f"A model that also knows the cost of a call and the caches predicts τ_a within "
        f"{errors['median']:.0%} at the median, and {errors['worst']:.0%} at worst."
    )
    return " ".join(sentences)


def key_figures(results: Results) -> dict[str, str]:
    """Return each figure's name, and its median and range."""
    repeats = results["repeats"]
    return {
        "u_a, one addition": f"{spread([u_a * 1e9 for u_a, _ in repeats['unit_costs']])} ns",
        "u_m, one multiplication": f"{spread([u_m * 1e9 for _, u_m in repeats['unit_costs']])} ns",
        "u_a/u_m (the paper has 0.951)": spread([u_a / u_m for u_a, u_m in repeats["unit_costs"]]),
        "τ_a at N1 = 1,000,000, N2 = 500": spread(repeats["small_batch"]),
        "τ_a at N1 = N2 = 250,000": spread(repeats["equal"]),
        **{
            f"Calibrated τ_a: {title[0].lower()}{title[1:]}": f"{describe_errors(results, key)}; "
            f"{describe_noise(results, key)}"
            for key, (title, *_) in TAUS.items()
        },
    }
