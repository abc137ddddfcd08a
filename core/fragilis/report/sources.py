"""The full references of the works that a result names."""

import re

from fragilis.workflows.result import Result

_WORKS = {
    r"Iervolino \(2017": (
        "Iervolino, I. (2017). Assessing uncertainty in estimation of seismic response for PBEE. "
        "Earthquake Engineering and Structural Dynamics 46, 1711–1723."
    ),
    "R2R-EU": "Iervolino, I., Baltzopoulos, G. and Baraschino, R. (2020). R2R-EU 1.15 user's manual.",
    "Minas": (
        "Minas, S. (2018). Advancements in the seismic risk assessment of mid-rise reinforced concrete "
        "buildings. Thesis, University College London."
    ),
    "Bakalis": (
        "Bakalis, K. and Vamvatsikos, D. (2018). Seismic fragility functions via nonlinear response "
        "history analysis. Journal of Structural Engineering 144(10), 04018181."
    ),
    "McCullagh": (
        "McCullagh, P. (1980). Regression models for ordinal data. Journal of the Royal Statistical "
        "Society B 42, 109–142."
    ),
    "Firth": "Firth, D. (1993). Bias reduction of maximum likelihood estimates. Biometrika 80, 27–38.",
    "Vamvatsikos and Cornell": (
        "Vamvatsikos, D. and Cornell, C. A. (2006). Direct estimation of the seismic demand and capacity "
        "of oscillators with multi-linear static pushovers through IDA. Earthquake Engineering and "
        "Structural Dynamics 35, 1097–1117."
    ),
    "Ruiz-Garc": (
        "Ruiz-García, J. and Miranda, E. (2007). Probabilistic estimation of maximum inelastic "
        "displacement demands for performance-based design. Earthquake Engineering and Structural Dynamics "
        "36, 1235–1254."
    ),
    "Fajfar": (
        "Dolšek, M. and Fajfar, P. (2004). Inelastic spectra for infilled reinforced concrete frames. "
        "Earthquake Engineering and Structural Dynamics 33, 1395–1416."
    ),
    "RMTK": "GEM Foundation. OpenQuake Risk Modeller's Toolkit manual.",
    "VMTK|GEM": "GEM Foundation. Vulnerability Modeller's ToolKit.",
    "Exact recurrence": (
        "Nigam, N. C. and Jennings, P. C. (1969). Calculation of response spectra from strong-motion "
        "earthquake records. Bulletin of the Seismological Society of America 59, 909–922."
    ),
}


def references(result: Result) -> list[str]:
    named = [work for pattern, work in _WORKS.items() if re.search(pattern, result.reference)]
    return [*named, "The Fragilis manual, Methods, gives each formula in full."]
