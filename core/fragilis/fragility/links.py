"""The probit, logit and complementary log-log links of a binomial model."""

from typing import Literal, NamedTuple

import numpy as np

from fragilis.numerics import normal
from fragilis.numerics.arrays import FloatArray, floats

Link = Literal["probit", "logit", "cloglog"]


def probability(link: Link, z: FloatArray) -> FloatArray:
    if link == "probit":
        return normal.cdf(z)
    if link == "logit":
        return floats(1 / (1 + np.exp(np.minimum(-z, 700))))
    return floats(-np.expm1(-np.exp(np.minimum(z, 700))))


def density(link: Link, z: FloatArray) -> FloatArray:
    if link == "probit":
        return normal.pdf(z)
    if link == "logit":
        return probability(link, z) * probability(link, -z)
    return floats(np.exp(z - np.exp(np.minimum(z, 700))))


class Terms(NamedTuple):
    """Each point's log-likelihood, and its first and negated second derivative in z."""

    value: FloatArray
    score: FloatArray
    weight: FloatArray


def binomial_terms(link: Link, z: FloatArray, failed: FloatArray, survived: FloatArray) -> Terms:
    if link == "probit":
        return _probit_terms(z, failed, survived)
    if link == "logit":
        p, q = probability(link, z), probability(link, -z)
        value = failed * z - (failed + survived) * np.logaddexp(0, z)
        return Terms(value, failed * q - survived * p, (failed + survived) * p * q)
    t = np.exp(np.clip(z, -700, 300))
    p = -np.expm1(-t)
    up = t * np.exp(-t) / p
    return Terms(
        failed * np.log(p) - survived * t,
        failed * up - survived * t,
        failed * up * (up + t - 1) + survived * t,
    )


def _probit_terms(z: FloatArray, failed: FloatArray, survived: FloatArray) -> Terms:
    """Written for the rarer and the likelier outcome, so that far tails neither underflow nor cancel."""
    from scipy.special import erfcx

    distance = np.abs(z)
    below = np.signbit(z)
    rare, likely = np.where(below, failed, survived), np.where(below, survived, failed)
    exponent = -0.5 * z * z
    scaled = 0.5 * erfcx(distance * np.sqrt(0.5))
    bell = np.exp(exponent)
    large = 1 - scaled * bell
    rare_ratio = (1 / normal.ROOT_TWO_PI) / scaled
    likely_ratio = bell / (normal.ROOT_TWO_PI * large)
    value = rare * (np.log(scaled) + exponent) + likely * np.log(large)
    pull, push = rare * rare_ratio, likely * likely_ratio
    weight = pull * (rare_ratio - distance) + push * (likely_ratio + distance)
    return Terms(value, np.where(below, pull - push, push - pull), weight)


def information(link: Link, z: FloatArray) -> FloatArray:
    """Fisher's information about z in one analysis: p'² / (p (1 - p))."""
    if link == "probit":
        rare = np.maximum(normal.cdf(-np.abs(z)), 1e-300)
        return floats(np.exp(-z * z) / (2 * np.pi * rare * (1 - rare)))
    if link == "logit":
        return density(link, z)
    t = np.exp(np.clip(z, -300, 6))
    return floats(t * t / np.expm1(t))


def log_likelihood(link: Link, z: FloatArray, failed: FloatArray, survived: FloatArray) -> FloatArray:
    """The value of ``binomial_terms`` alone, at less cost."""
    if link != "probit":
        return binomial_terms(link, z, failed, survived).value
    rare = np.maximum(normal.cdf(-np.abs(z)), 1e-300)
    seldom = np.where(z < 0, failed, survived)
    return floats(seldom * np.log(rare) + (failed + survived - seldom) * np.log1p(-rare))
