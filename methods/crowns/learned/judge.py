"""The segment classifier: a small network that calls a segment over-segmented, correct or under-segmented."""

from collections.abc import Mapping

import numpy as np

from ....datasets import InputError
from ....datasets.arrays import Array, Floats, Ints
from ..segment_states import STATES

_WIDTH = 32
_LAYERS = 3
_BATCH = 512
_EPOCHS = 12
_ROWS_AT_ONCE = 4096
# The weight of the penalty in adapting, in segments' worth of evidence.
_STIFFNESS = 30.0


def state_probabilities(arrays: Mapping[str, Array], features: Floats) -> Floats:
    """(n, STATES)."""
    try:
        batches = np.array_split(features, 1 + len(features) // _ROWS_AT_ONCE)
        logits = np.asfortranarray(np.concatenate([_activations(arrays, each)[-1] for each in batches]))
    except (KeyError, ValueError) as error:
        raise InputError(
            f"The model's judge is damaged ({error}). Copy the file again, or train anew."
        ) from error
    odds = np.exp(logits - logits.max(axis=1, keepdims=True, initial=-np.inf))
    return np.asarray(odds / odds.sum(axis=1, keepdims=True))


def new_judge(features: Floats, states: Ints, seed: int) -> dict[str, Array]:
    from sklearn.neural_network import MLPClassifier

    mean, scale = features.mean(axis=0), features.std(axis=0).clip(min=1e-6)
    network = MLPClassifier(
        (_WIDTH,) * (_LAYERS - 1), alpha=0.02, batch_size=_BATCH, learning_rate_init=2e-3, random_state=seed
    )
    for _ in range(_EPOCHS):
        network.partial_fit((features - mean) / scale, states, classes=range(len(STATES)))
    arrays = {"judge.mean": mean, "judge.scale": scale}
    for layer in range(_LAYERS):
        arrays |= {
            f"judge.weights{layer}": network.coefs_[layer],
            f"judge.bias{layer}": network.intercepts_[layer],
        }
    return arrays


def adapted_judge(arrays: Mapping[str, Array], features: Floats, states: Ints) -> dict[str, Array]:
    """Refits the last layer. A penalty holds it near what it was, so that a few plots cannot spoil it."""
    from scipy.optimize import minimize
    from scipy.special import log_softmax

    *_, hidden, logits = _activations(arrays, features)
    inputs, truth = np.column_stack([hidden, np.ones(len(hidden))]), np.eye(len(STATES))[states]

    def cost(flat: Floats) -> tuple[float, Floats]:
        change = flat.reshape(-1, len(STATES))
        logs = log_softmax(logits + inputs @ change, axis=1)
        slope = inputs.T @ (np.exp(logs) - truth) + _STIFFNESS * change
        return float(_STIFFNESS * flat @ flat / 2 - (logs * truth).sum()), slope.ravel()

    change = minimize(cost, np.zeros(inputs.shape[1] * len(STATES)), jac=True, method="L-BFGS-B").x
    change = change.reshape(-1, len(STATES)).astype(np.float32)
    weights, bias = f"judge.weights{_LAYERS - 1}", f"judge.bias{_LAYERS - 1}"
    return {**arrays, weights: arrays[weights] + change[:-1], bias: arrays[bias] + change[-1]}


def _activations(arrays: Mapping[str, Array], features: Floats) -> list[Floats]:
    values: list[Floats] = [(features - arrays["judge.mean"]) / arrays["judge.scale"]]
    for layer in range(_LAYERS):
        sums = values[-1] @ arrays[f"judge.weights{layer}"] + arrays[f"judge.bias{layer}"]
        values.append(sums if layer == _LAYERS - 1 else np.maximum(sums, 0))
    return values
