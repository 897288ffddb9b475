"""The candidates: the model classes of the book's five sources."""

import copulalib.families as family
from copulalib.constructions import SJC, Mixture, Perturbed, Reflected
from copulalib.core import Copula


def candidates(negative: bool) -> dict[str, Copula]:
    """For `negative` dependence, those that can only be positive are reflected in v."""
    gumbel, clayton, joe = family.Gumbel(), family.Clayton(), family.Joe()
    both_ways = Mixture([gumbel, gumbel.survival()])
    across = Reflected(gumbel, "v")
    any_sign = {
        "Independence": family.Independence(),
        "Gaussian": family.Gaussian(),
        "Student t": family.StudentT(),
        "Frank": family.Frank(),
        "Survival Gumbel + reflected Gumbel": Mixture([gumbel.survival(), across]),
    }
    positive = {
        "Clayton": clayton,
        "Gumbel": gumbel,
        "Survival Gumbel": gumbel.survival(),
        "Joe": joe,
        "Cot": family.Cot(),
        "BB1": family.BB1(),
        "SJC": SJC(),
        "Gumbel + survival Gumbel": both_ways,
        "Survival Joe + Gumbel + AMH": Mixture([joe.survival(), gumbel, family.AMH()]),
        "Perturbed Clayton": Perturbed(clayton),
        "Perturbed survival Gumbel": Perturbed(gumbel.survival()),
        "Perturbed (Gumbel + survival Gumbel)": Perturbed(both_ways),
    }
    if negative:
        positive = {f"{name}, reflected": Reflected(model, "v") for name, model in positive.items()}
    return any_sign | positive
