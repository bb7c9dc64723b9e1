"""The paper's method with an explicit lag matrix: the oracle for the fast path."""

import numpy as np
from scipy.special import softmax


def lag_matrix(x, order):
    """Φ for the rows t ≥ order of x (channels, samples); columns by channel, then by lag."""
    samples = x.shape[1]
    columns = [row[order - lag : samples - lag] for row in x for lag in range(order + 1)]
    return np.array(columns).reshape(-1, samples - order).T


def centred(x):
    return x - x.mean(axis=1, keepdims=True)


def ridge(runs, inputs, output, order, limit=1e6):
    phi = np.vstack([lag_matrix(centred(x)[inputs], order) for x in runs])
    y = np.concatenate([centred(x)[output, order:] for x in runs])
    matrix = phi.T @ phi
    eigenvalues = np.linalg.eigvalsh(matrix)
    low, high = eigenvalues[0], eigenvalues[-1]
    rho = 0.0 if high <= limit * low else (high - limit * low) / (limit - 1)
    theta = np.linalg.solve(matrix + rho * np.eye(len(matrix)), phi.T @ y)
    return theta, np.sum((y - phi @ theta) ** 2) / (len(y) - len(theta))


def schedule(offline, x, inputs, target, auxiliary, order, window, priors):
    """offline: a list of runs for each condition. Returns the estimate and the posterior."""
    others = [i for i in inputs if i != auxiliary]
    x = centred(x)
    padded = np.pad(x, ((0, 0), (order, 0)))
    starts = range(0, x.shape[1], window)
    singles, scores = [], []
    for runs, prior in zip(offline, priors, strict=True):
        singles.append(lag_matrix(padded[inputs], order) @ ridge(runs, inputs, target, order)[0])
        theta, variance = ridge(runs, others, auxiliary, order)
        residual = x[auxiliary] - lag_matrix(padded[others], order) @ theta
        rows = [residual[max(start, order) : start + window] for start in starts]
        scores.append(
            [np.log(prior) - len(r) * np.log(variance) / 2 - r @ r / (2 * variance) for r in rows]
        )
    scores = np.array(scores).T
    chosen = np.repeat(scores.argmax(axis=1), window)[: x.shape[1]]
    estimate = np.array(singles)[chosen, np.arange(x.shape[1])]
    estimate[:order] = estimate[order]
    return estimate, softmax(scores, axis=1)
