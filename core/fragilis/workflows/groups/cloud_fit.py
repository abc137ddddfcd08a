"""The options of a cloud's demand model, and the methods that they can name."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from fragilis.fragility.covariance import Covariance
from fragilis.fragility.links import Link
from fragilis.model.quantity import OfCase
from fragilis.options import Option, declared
from fragilis.workflows.shared_options import ThresholdOptions

CloudMethod = Literal[
    "auto", "cornell", "regression", "collapse", "bilinear", "glm", "ordered", "emulator", "censored"
]


METHOD = Option(
    "Method",
    "The model that turns the cloud into a fragility. The automatic one counts collapses where there are "
    "any.",
    names={
        "auto": "Automatic",
        "cornell": "Cornell's closed form",
        "regression": "Regression (least squares)",
        "collapse": "Regression with collapses",
        "bilinear": "Bilinear regression",
        "glm": "GLM",
        "ordered": "Ordered GLM",
        "emulator": "Bayesian emulator",
        "censored": "Censored regression",
        "capacities": "Swept capacities",
    },
)


Alpha = Annotated[
    float,
    Option(
        "α of INp",
        "The weight of the spectral shape in INp = Sa (Sa,avg / Sa)^α.",
        least=0,
        most=1,
        when={"im": ("INp", "inp")},
    ),
]


class CloudModelOptions(ThresholdOptions):
    method: Annotated[CloudMethod, METHOD] = "auto"
    link: Annotated[
        Link, Option("Link", "The link function of the binomial model.", when={"method": ("glm", "ordered")})
    ] = "probit"
    covariance: Annotated[
        Covariance,
        Option(
            "Covariance",
            "The covariance model of the Gaussian process.",
            names={"matern": "Matérn"},
            when={"method": ("emulator",)},
        ),
    ] = "gaussian"
    censor: Annotated[
        float | None,
        Option(
            "Censor at",
            "A collapse, or a run past this EDP, is only known to lie above it. By default that is "
            "FRACAS's ultimate point, or a cloud's largest converged response.",
            above=0,
            when={"method": ("censored",)},
            empty="where collapse begins",
            of=OfCase.RESPONSE,
        ),
    ] = None
    floor: Annotated[
        float | None,
        Option(
            "Floor",
            "Runs under this EDP are dropped first, as GEM does. That selects on the response.",
            least=0,
            when={"method": ("censored",)},
            empty="none",
            of=OfCase.RESPONSE,
        ),
    ] = None

    def applies(self, name: str, facts: Mapping[str, object]) -> bool:
        """Cornell's closed form draws nothing."""
        idle = name in ("replicates", "seed") and self.method == "cornell" and not self.compare
        return super().applies(name, facts) and not idle


def cloud_methods(options: CloudModelOptions) -> dict[str, dict[str, Any]]:
    methods: dict[str, dict[str, Any]] = {}
    for method in declared(type(options))["method"].choices:
        if method == "glm":
            methods |= {
                f"GLM, {link}": {"method": method, "link": link} for link in ("probit", "logit", "cloglog")
            }
        elif method != "auto" and (method != "ordered" or len(options.threshold) > 1):
            methods[METHOD.names[method]] = {"method": method}
    return methods
