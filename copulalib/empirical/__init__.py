"""What a sample says about its copula, without any model."""

from copulalib.empirical._copula import empirical_copula
from copulalib.empirical._kernel import kernel_obs
from copulalib.empirical._ranks import pseudo_obs

__all__ = ["empirical_copula", "kernel_obs", "pseudo_obs"]
