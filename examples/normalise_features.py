"""Train a linear model on a stream, scaling its features by the statistics so far."""

import numpy as np

import pkafast as pk

rng = np.random.default_rng(8086)
offsets, scales, true_slopes = (
    np.array([1e9, 0, -5]),
    np.array([1e3, 1e-3, 1]),
    np.array([2, -1, 3]),
)
features, errors, slopes = pk.Moments(axis=0), pk.MeanSquaredError(), np.zeros(3)

for step in range(300):
    noise = rng.normal(size=(64, 3))
    batch, targets = offsets + scales * noise, noise @ true_slopes

    normalised = features.update(batch).standardize(batch)
    predictions = normalised @ slopes
    slopes -= 0.1 * normalised.T @ (predictions - targets) / len(batch)
    if step >= 200:
        errors.update(targets, predictions)

print(f"slopes {slopes.round(1)}, R2 {errors.r2():.2f}")
