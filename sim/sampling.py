"""From dispersions and case numbers to flights. Case k depends only on the seed and k."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from guidance.arrays import Floats
from guidance.runtime.errors import InputError
from sim.cases import CaseInputs, Cases
from sim.density_noise import density_noise
from sim.dispersions import Correlation, Dispersions, normal_probability, normal_score
from sim.uniforms import Words, latin_uniforms, random_uniforms, random_words, sobol_uniforms

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Sampler:
    """The `count` dispersed cases of one seed. Only a Latin hypercube depends on the count."""

    dispersions: Dispersions
    inputs: CaseInputs
    seed: int
    count: int
    labels = None

    def __post_init__(self) -> None:
        _correlation_factor(self.inputs, self.dispersions.correlations)

    @property
    def fields(self) -> tuple[str, ...]:
        """The values worth a column in the table."""
        shown = {*self.inputs.entry_names, *self.dispersions.fields}
        return tuple(name for name in self.inputs.nominal if name in shown)

    def cases(self, numbers: ArrayLike) -> Cases:
        counters = np.asarray(numbers, dtype=np.uint64)
        probabilities = self._correlated_probabilities(counters)
        values = {name: np.full(len(counters), value) for name, value in self.inputs.nominal.items()}
        for name, distribution in self.dispersions.fields.items():
            probability = probabilities[name] if name in probabilities else self._uniforms(name, counters)
            values[name] = distribution.quantile(probability)
        noise = density_noise(self.dispersions.density_noise, self.seed, counters)
        return Cases(self.inputs.restated(values), noise, random_words(self.seed, "sensor_seed", counters))

    def centre(self) -> Cases:
        """One case at the median of every dispersion."""
        centre = self.inputs.undispersed()
        for name, distribution in self.dispersions.fields.items():
            centre.values[name] = distribution.quantile(np.array([0.5]))
        return centre

    def _uniforms(self, name: str, counters: Words) -> Floats:
        if self.dispersions.sampling == "sobol":
            return sobol_uniforms(self.seed, name, counters, self.inputs[name].stream)
        if self.dispersions.sampling == "latin-hypercube":
            return latin_uniforms(self.seed, name, counters, self.count)
        return random_uniforms(self.seed, name, counters)

    def _correlated_probabilities(self, counters: Words) -> dict[str, Floats]:
        names, factor = _correlation_factor(self.inputs, self.dispersions.correlations)
        scores = [normal_score(self._uniforms(name, counters)) for name in names]
        # A plain sum: a BLAS product would round differently for different batch sizes.
        return {
            name: normal_probability(sum(weight * score for weight, score in zip(row, scores, strict=True)))
            for name, row in zip(names, factor, strict=True)
        }


@dataclass(frozen=True, eq=False)
class ListedCases:
    """Listed entry states, flown undispersed with perfect sensors."""

    inputs: CaseInputs
    entries: Floats  # rows in the order of `fields`
    labels: tuple[str, ...] | None = None  # the user's own name for each row

    @property
    def fields(self) -> tuple[str, ...]:
        return self.inputs.entry_names

    @property
    def count(self) -> int:
        return len(self.entries)

    def cases(self, numbers: ArrayLike) -> Cases:
        return self.inputs.undispersed(self.entries[np.asarray(numbers, dtype=np.intp)])

    def centre(self) -> Cases:
        return self.inputs.undispersed(np.median(self.entries, axis=0, keepdims=True))


CaseSource = Sampler | ListedCases


def _correlation_factor(
    inputs: CaseInputs, correlations: tuple[Correlation, ...]
) -> tuple[list[str], Floats]:
    """The correlated fields and a lower Cholesky factor that also allows coefficients of exactly +-1."""
    names = [
        name for name in inputs.nominal if any(name in (pair.first, pair.second) for pair in correlations)
    ]
    rest = np.eye(len(names))
    for pair in correlations:
        first, second = names.index(pair.first), names.index(pair.second)
        rest[first, second] = rest[second, first] = pair.coefficient
    factor = np.zeros_like(rest)
    for column in range(len(names)):
        if rest[column, column] > _ROUNDING:
            factor[column:, column] = rest[column:, column] / math.sqrt(rest[column, column])
            rest -= np.outer(factor[:, column], factor[:, column])
    if np.any(np.abs(rest) > math.sqrt(_ROUNDING)):
        raise InputError(f"the correlations of {', '.join(names)} contradict each other; weaken one of them")
    return names, factor
