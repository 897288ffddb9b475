"""Every family, its textbook cdf, and the parameters at which the suite sweeps it.

To add a family, write its cdf here as the literature prints it, and give it a line in `FAMILIES`.
The tests differentiate that formula in high precision; it shares no code with the library.
"""

from dataclasses import fields

from mpmath import mp, mpf

import copulalib as cl
from tests.exact import acot, cot, elliptical, exp, expm1, log, log1p


def independence(u, v):
    return u * v


def countermonotone(u, v):
    return max(u + v - 1, 0)


def frechet(u, v, positive, negative):
    bounds = min(u, v) * positive + countermonotone(u, v) * negative
    return u * v * (1 - positive - negative) + bounds


def clayton(u, v, theta):
    if theta == 0:
        return u * v
    inside = u**-theta + v**-theta - 1
    return inside ** (-1 / theta) if inside > 0 else 0


def gumbel(u, v, theta):
    return exp(-(((-log(u)) ** theta + (-log(v)) ** theta) ** (1 / theta)))


def frank(u, v, theta):
    if theta == 0:
        return u * v
    with mp.extradps(int(abs(theta) / 2)):
        return -log1p(expm1(-u * theta) * expm1(-v * theta) / mp.expm1(-theta)) / theta


def joe(u, v, theta):
    a, b = (1 - u) ** theta, (1 - v) ** theta
    return 1 - (a + b - a * b) ** (1 / theta)


def amh(u, v, theta):
    return u * v / (1 - (1 - u) * (1 - v) * theta)


def cot_copula(u, v, theta):
    right = mp.pi / 2
    return acot((cot(u * right) ** theta + cot(v * right) ** theta) ** (1 / theta)) / right


def nelsen12(u, v, theta):
    return (1 + ((u**-1 - 1) ** theta + (v**-1 - 1) ** theta) ** (1 / theta)) ** -1


def galambos(u, v, theta):
    if theta == 0:
        return u * v
    return u * v * exp(((-log(u)) ** -theta + (-log(v)) ** -theta) ** (-1 / theta))


def bb1(u, v, theta, delta):
    if theta == 0:
        return gumbel(u, v, delta)
    total = (u**-theta - 1) ** delta + (v**-theta - 1) ** delta
    return (1 + total ** (1 / delta)) ** (-1 / theta)


def bb5(u, v, theta, delta):
    if delta == 0:
        return gumbel(u, v, theta)
    x, y = (-log(u)) ** theta, (-log(v)) ** theta
    return exp(-((x + y - (x**-delta + y**-delta) ** (-1 / delta)) ** (1 / theta)))


def bb6(u, v, theta, delta):
    x, y = (-log1p(-((1 - t) ** theta)) for t in (u, v))
    return 1 - (-expm1(-((x**delta + y**delta) ** (1 / delta)))) ** (1 / theta)


def bb7(u, v, theta, delta):
    if delta == 0:
        return joe(u, v, theta)
    x, y = (expm1(-log1p(-((1 - t) ** theta)) * delta) for t in (u, v))
    return 1 - (-expm1(-log1p(x + y) / delta)) ** (1 / theta)


def joe_clayton(u, v, upper, lower):
    return bb7(u, v, 1 / mp.log(2 - upper, 2), -1 / mp.log(lower, 2) if lower else 0)


def sjc(u, v, upper, lower):
    mirrored = u + v - 1 + joe_clayton(1 - u, 1 - v, lower, upper)
    return (joe_clayton(u, v, upper, lower) + mirrored) / 2


def marshall_olkin(u, v, theta1, theta2):
    return min(u * v**theta2, u**theta1 * v)


FAMILIES = {
    cl.Independence: (independence, [()]),
    cl.Comonotone: (min, [()]),
    cl.Countermonotone: (countermonotone, [()]),
    cl.Frechet: (frechet, [(0, 0), (0.5, 0.2), (0.25, 0.75)]),
    cl.Gaussian: (elliptical, [-1, -0.9999, -0.4, 0, 1e-9, 0.75, 0.9999, 1]),
    cl.StudentT: (elliptical, [(-0.999, 2.5), (0, 1), (0.3, 0.05), (0.6, 4.2), (0.9, 1e7), (1, 3)]),
    cl.Clayton: (clayton, [-1, -0.93, -0.5, -0.2, -1e-11, 0, 1e-12, 1.7, 35, 2000]),
    cl.Gumbel: (gumbel, [1, 1 + 1e-10, 1.9, 22, 250]),
    cl.Frank: (frank, [-1000, -45, -2.5, 0, 1e-10, 6.5, 70, 1000]),
    cl.Joe: (joe, [1, 1 + 1e-10, 2.7, 300]),
    cl.AMH: (amh, [-1, -0.4, 0, 1e-11, 0.8, 1 - 1e-9, 1]),
    cl.Cot: (cot_copula, [1, 1 + 1e-10, 2.2, 150]),
    cl.Nelsen12: (nelsen12, [1, 1.8, 120]),
    cl.Galambos: (galambos, [0, 0.02, 1.3, 60]),
    cl.BB1: (bb1, [(0, 2), (1e-10, 1 + 1e-10), (0.7, 1.6), (2, 1), (15, 12)]),
    cl.BB5: (bb5, [(1, 2), (2, 0), (1 + 1e-10, 0.05), (1.6, 0.9), (9, 6)]),
    cl.BB6: (bb6, [(1, 2), (2, 1), (1 + 1e-10, 1 + 1e-10), (1.7, 1.4), (14, 11)]),
    cl.BB7: (bb7, [(1, 2), (2, 0), (1 + 1e-10, 1e-10), (1.8, 1.2), (60, 0.1), (25, 40)]),
    cl.JoeClayton: (joe_clayton, [(0, 0), (0.55, 0.2), (0.98, 0.97)]),
    cl.SJC: (sjc, [(0, 0.4), (0.55, 0.2), (0.95, 0.9)]),
    cl.MarshallOlkin: (marshall_olkin, [(0, 0), (0, 0.6), (0.3, 0.7), (0.95, 0.1), (1, 0.4)]),
}

#: Not exchangeable, so that a swap of u and v cannot go unseen.
SKEW = cl.Power(cl.Gumbel(4), 0.15, 0.55)

CONSTRUCTIONS = [
    SKEW,
    *(cl.Reflected(base, axis) for base in (cl.Clayton(3), SKEW) for axis in ("u", "v", "both")),
    cl.Reflected(cl.BB7(6, 9), "v"),
    cl.Reflected(cl.Clayton(-0.4), "both"),
    cl.Reflected(cl.MarshallOlkin(0.3, 0.7), "u"),
    cl.Reflected(cl.Reflected(SKEW, "u"), "both"),
    cl.Mixture([cl.Clayton(4), cl.Reflected(cl.Gumbel(2.5), "u"), SKEW], [0.5, 0.3, 0.2]),
    cl.Mixture([cl.Gumbel(90), cl.Joe(70).survival()]),
    cl.Mixture([cl.Frank(4), cl.Comonotone()], [1, 0]),
    cl.Mixture([cl.Frank(4), cl.MarshallOlkin(0.2, 0.5)]),
    cl.Perturbed(cl.Independence(), 1),
    cl.Perturbed(cl.Gaussian(0.8), 1),
    cl.Perturbed(cl.Gumbel(12), 1),
    cl.Perturbed(cl.Reflected(cl.Clayton(6), "u"), 1),
    cl.Perturbed(cl.Mixture([cl.Joe(3), cl.Joe(3).survival()]), 0.4),
    cl.Perturbed(cl.Countermonotone(), 0.6),
    cl.Perturbed(cl.Clayton(-0.7), 1),
    cl.Perturbed(cl.StudentT(0.7, 3), 1),
    cl.Perturbed(SKEW, 0.7),
    cl.Power(cl.Clayton(25), 0, 0.4),
    cl.Power(cl.Clayton(-0.3), 0.2, 0.4),
    cl.Power(cl.Frank(-9), 1 - 1e-9, 0.3),
    cl.Power(cl.Gaussian(-0.7), 0.1, 0.3),
    cl.Power(cl.Gumbel(5).survival(), 0.25, 0.05),
    cl.Power(cl.Reflected(cl.Joe(4), "u"), 0, 0.35),
    cl.Power(cl.Countermonotone(), 0.3, 0.6),
]

COPULAS = [
    family(*(values if isinstance(values, tuple) else [values]))
    for family, (_, sweep) in FAMILIES.items()
    for values in sweep
] + CONSTRUCTIONS


def textbook_cdf(copula, u, v):
    """The cdf of a family, or of any construction on families, from its definition."""
    match copula:
        case cl.Reflected(base, "u"):
            return v - textbook_cdf(base, 1 - u, v)
        case cl.Reflected(base, "v"):
            return u - textbook_cdf(base, u, 1 - v)
        case cl.Reflected(base, "both"):
            return u + v - 1 + textbook_cdf(base, 1 - u, 1 - v)
        case cl.Mixture(components, weights):
            return sum(textbook_cdf(part, u, v) * w for part, w in zip(components, weights))
        case cl.Perturbed(base, alpha):
            cdf = textbook_cdf(base, u, v)
            return cdf + (u - cdf) * (v - cdf) * alpha
        case cl.Power(_, 1, _) | cl.Power(_, _, 1):  # The formulas hold only inside the square.
            return u * v
        case cl.Power(base, a, b):
            return (
                u ** mpf(a) * v ** mpf(b) * textbook_cdf(base, u ** (1 - mpf(a)), v ** (1 - mpf(b)))
            )
    formula, _ = FAMILIES[type(copula)]
    return formula(u, v, *(mpf(getattr(copula, field.name)) for field in fields(copula)))
