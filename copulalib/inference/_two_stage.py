"""The two-stage estimator of a mixture, after Lennartsson and Shu."""

from dataclasses import dataclass

from copulalib.constructions import Mixture
from copulalib.core._logs import Array
from copulalib.inference._estimator import MinimumDistance
from copulalib.inference._sample import Sample
from copulalib.inference._search import Minimum, Objective
from copulalib.inference._space import Space
from copulalib.inference._starts import combinations


@dataclass(frozen=True)
class TwoStage(MinimumDistance):
    """Fit each component to the data on its own, then choose only the weights."""

    def __post_init__(self) -> None:
        if not isinstance(self.space.model, Mixture):
            raise ValueError('method="two-stage" needs a Mixture. For one family use "kuiper".')

    def _estimate(self, sample: Sample) -> Minimum:
        space, mixture = self.space, self.space.model
        assert isinstance(mixture, Mixture)
        held = set(space.names) - {space.names[index] for index in space.free}
        parts, converged = [], True
        for number, part in enumerate(mixture.components, start=1):
            names = {p.name: f"{p.name}_{number}" for p in part._parameters()}
            ranges = {own: space.range_of(name) for own, name in names.items() if name not in held}
            alone = Space(part, [own for own, name in names.items() if name in held], limits=ranges)
            found = MinimumDistance(alone, self.distance).estimate(sample)
            parts.append(alone.copula(found.point))
            converged &= found.converged
        fixed = held | set(space.names[len(parts) - 1 :])
        weights = Space(Mixture(parts, mixture.weights), fixed)
        found = _Weights(weights, self.distance).estimate(sample)
        point = space.point(weights.copula(found.point)._values())
        return Minimum(point, found.value, converged and found.converged)


class _Weights(MinimumDistance):
    def _starts(self, objective: Objective, sample: Sample) -> list[Array]:
        # A distance is convex in the weights, so one start is enough.
        return [min(map(self.space.point, combinations(self.space.grids())), key=objective)]
