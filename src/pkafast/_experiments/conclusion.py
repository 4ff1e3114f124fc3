"""What the report says first: a finding on the method and one on the model, and the figures."""

from __future__ import annotations

import statistics

from .calibrated_model import TAUS, describe_errors
from .claims import AGREEMENT, figure, spread
from .cost_model import worst_factor
from .experiment import Results
from .report import Finding


def conclusion(results: Results) -> list[Finding]:
    """Return the findings, from the results of the cost model."""
    small, equal = (statistics.median(results["repeats"][key]) for key in ("small_batch", "equal"))
    miss, errors = worst_factor(results, "paper"), results["tau_error"]["tau"]
    method = Finding(
        "The method works." if small > 1 else "The method does not pay here.",
        f"Folding 500 new values into a summary of a million is {figure(small)} times as fast as "
        f"recomputing. With as many new values as old ones, it is {figure(equal)} times as fast.",
        results["doubts"]["small_batch"] or results["doubts"]["equal"],
    )
    reason = ", because it charges the update for old data that it never reads" * (miss > AGREEMENT)
    model = Finding(
        "The paper model holds." if miss <= AGREEMENT else "The paper model is refuted.",
        f"It is off by a factor of up to {figure(miss)}{reason}. The corrected model is off by a "
        f"factor of up to {figure(worst_factor(results, 'corrected'))}. The calibrated model "
        "also knows the cost of a call and the caches. It predicts τ_a within "
        f"{errors['median']:.0%} at the median and {errors['worst']:.0%} at worst.",
        errors["doubt"],
    )
    return [method, model]


def key_figures(results: Results) -> list[Finding]:
    """Return each figure with its range."""
    repeats, doubts, unit_doubt = (
        results["repeats"],
        results["doubts"],
        results["unit_costs"]["doubt"],
    )
    u_a, u_m = ([it * 1e9 for it in each] for each in zip(*repeats["unit_costs"], strict=True))
    return [
        Finding("u_a, one addition", f"{spread(u_a)} ns", unit_doubt),
        Finding("u_m, one multiplication", f"{spread(u_m)} ns", unit_doubt),
        Finding(
            "u_a/u_m (the paper has 0.951)", figure(results["unit_costs"]["ratio"]), unit_doubt
        ),
        Finding(
            "τ_a at N1 = 1,000,000, N2 = 500", spread(repeats["small_batch"]), doubts["small_batch"]
        ),
        Finding("τ_a at N1 = N2 = 250,000", spread(repeats["equal"]), doubts["equal"]),
        *(
            Finding(
                f"The calibrated model: {title[0].lower()}{title[1:]}",
                describe_errors(results, key),
                results["tau_error"][key]["doubt"],
            )
            for key, (title, *_) in TAUS.items()
        ),
    ]
