"""Recognises the type of an intensity measure (IM) in the many ways that people write it."""

import re

_NUMBER = r"(\d+(?:[.,]\d*)?|[.,]\d+)"
_NP = re.compile(rf"\bI_?Np\s*\(\s*(\d*\.?\d+)\s*s?\s*[,;]\s*{_NUMBER}\s*\)", re.I)
_AVERAGE = re.compile(r"(?<![a-z])(avg[_ ]?sa|sa[_ ,]?avg)", re.I)
_USGS = re.compile(r"(?<![a-z])SA(\d+)P(\d+)", re.I)
_SPECTRAL = re.compile(rf"(?<![a-z])p?s_?a\s*[(\[]\s*(?:T_?1?\s*=\s*)?{_NUMBER}\s*(?:s|sec)?\s*[)\],;]", re.I)
_PERIOD = re.compile(rf"(?<![a-z])(?:T_?1?|periodo?)\s*(?:[(\[]s[)\]])?\s*[=:]\s*{_NUMBER}", re.I)
_SECONDS = re.compile(rf"^(?:(?:sa|T|period)[_ ]*)?{_NUMBER}\s*(?:s|sec)$", re.I)
_PEAK = re.compile(r"(?<![a-z])(PG[AVD])(?![a-z])", re.I)


def spectral(period: float) -> str:
    return "PGA" if period == 0 else f"SA({float(f'{period:.4g}')})"


def np_measure(period: float, alpha: float) -> str:
    return f"INp({float(f'{period:.4g}')},{alpha:g})"


def imt_of(text: str) -> str | None:
    """The type in OpenQuake's spelling (PGA, SA(1.0), AvgSA), or INp(T,α); None if the text names none."""
    if found := _NP.search(text):
        return np_measure(float(found[1]), float(found[2].replace(",", ".")))
    if _AVERAGE.search(text):
        return "AvgSA"
    if found := _USGS.search(text):
        return spectral(float(f"{found[1]}.{found[2]}"))
    if found := _SPECTRAL.search(text) or _PERIOD.search(text) or _SECONDS.search(text.strip()):
        return spectral(float(found[1].replace(",", ".")))
    found = _PEAK.search(text)
    return found[1].upper() if found else None


def period_of(imt: str | None) -> float | None:
    """The period of a spectral acceleration, with 0 for PGA."""
    if imt == "PGA":
        return 0.0
    found = re.fullmatch(r"SA\(([\d.e-]+)\)", imt or "")
    return float(found[1]) if found else None


def np_parameters(imt: str) -> tuple[float, float] | None:
    """T1 and α of a name such as INp(1.0,0.4)."""
    found = _NP.search(imt)
    return (float(found[1]), float(found[2].replace(",", "."))) if found else None


def differ(first: str, second: str) -> bool:
    """Whether both names give a type, and not the same one. Periods within 2% count as the same."""
    one, other = imt_of(first), imt_of(second)
    if one is None or other is None:
        return False
    period, other_period = period_of(one), period_of(other)
    if period and other_period:
        return abs(period / other_period - 1) > 0.02
    return one != other
