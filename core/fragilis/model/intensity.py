"""An intensity measure (IM): its kind, periods and unit, from the many ways that people write them."""

import re
import unicodedata
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from fragilis.model.quantity import Quantity
from fragilis.model.units import G

Dimension = Literal["acceleration", "velocity", "length"]
UnitName = Literal[
    "g",
    "%g",
    "mg",
    "m/s2",
    "cm/s2",
    "mm/s2",
    "in/s2",
    "ft/s2",
    "m/s",
    "cm/s",
    "mm/s",
    "in/s",
    "m",
    "cm",
    "mm",
    "in",
]
SAME_PERIOD = 0.02


class Unit(NamedTuple):
    """``size`` is in OpenQuake's unit of the quantity: g, cm/s or cm."""

    quantity: Dimension
    size: float
    spelled: str


_LENGTHS = {"m": (100.0, "m"), "cm": (1.0, "cm"), "mm": (0.1, "mm"), "in": (2.54, "in(?:ch(?:es)?)?")}
_SECOND = "s(?:ec)?"
_PER_SQUARE = rf" ?(?:[/p_]? ?\(?{_SECOND} ?(?:(?:\^|\*\*)?\{{?2\}}?|/{_SECOND})|[ .·*]?{_SECOND}\^?\(?-2)"
_PER_SECOND = rf" ?(?:(?:/|p) ?{_SECOND}|[ .·*]?{_SECOND}\^?\(?-1)"
UNITS: dict[str, Unit] = {
    "%g": Unit("acceleration", 0.01, r"(?:%|percent|pct) ?(?:of )?g|g ?%|g/100"),
    "mg": Unit("acceleration", 0.001, "mg|milli-?g"),
    **{
        f"{name}/s2": Unit("acceleration", size / 100 / G, spelled + _PER_SQUARE + "|gals?" * (name == "cm"))
        for name, (size, spelled) in (_LENGTHS | {"ft": (30.48, "ft")}).items()
    },
    "g": Unit("acceleration", 1.0, "g(?:'s)?"),
    **{
        f"{name}/s": Unit("velocity", size, spelled + _PER_SECOND + "|kine" * (name == "cm"))
        for name, (size, spelled) in _LENGTHS.items()
    },
    **{
        name: Unit("length", size, rf"(?<=[(\[_,/]){spelled}(?=[)\]]|$)")
        for name, (size, spelled) in _LENGTHS.items()
    },
}
_STANDARD: dict[Dimension | None, str] = {"acceleration": "g", "velocity": "cm/s", "length": "cm"}


class _Kind(NamedTuple):
    spelled: str
    quantity: Dimension | None
    has_period: bool = False


# In the order in which they are looked for, since the name of an average holds that of Sa.
_KINDS = {
    "INp": _Kind("i_?np", "acceleration", True),
    "AvgSA": _Kind(
        r"(?:avg|average)[_ ]?p?sa|sa[_ ,]*(?:avg|ave|average)|average spectral acc\w*", "acceleration", True
    ),
    "Cordova": _Kind("cordova(?:'s im)?", "acceleration", True),
    "PGA": _Kind("pga|a_?g(?![a-z])|peak ground acc\\w*", "acceleration"),
    "PGV": _Kind("pgv|peak ground vel\\w*", "velocity"),
    "PGD": _Kind("pgd|peak ground disp\\w*", "length"),
    "SA": _Kind(r"p?s_?a|spectral (?:response )?acc\w*|accelerazione spettrale", "acceleration", True),
    "SV": _Kind(r"p?s_?v|spectral vel\w*", "velocity", True),
    "SD": _Kind(r"s_?d|spectral disp\w*", "length", True),
    "FIV3": _Kind("fiv3", "velocity", True),
    "CAV": _Kind("cav", "velocity"),
    "IA": _Kind("arias(?: intensity)?", "velocity"),
    "MMI": _Kind("mmi", None),
}
_PLAIN = str.maketrans("−∕【】〔〕、秒", "-/()(),s", "$")
_NUMBER = r"(\d+(?:[.,]\d*)?|[.,]\d+)"
_USGS = re.compile(r"(?<![a-z])SA_?(\d+)P(\d+)", re.I)
_NP = re.compile(rf"\s*\(\s*(\d*\.?\d+)\s*s?\s*[,;]\s*{_NUMBER}\s*\)")
_IN_BRACKETS = re.compile(
    rf"\s*[(\[]\s*(?:T_?1?\s*=\s*)?{_NUMBER}\s*(?:s|sec)?\s*(?:(?:-|–|to|\.\.)\s*{_NUMBER}\s*(?:s|sec)?\s*)?[)\],;]",
    re.I,
)
_IN_SECONDS = re.compile(rf"(?<![\w./^-]){_NUMBER}[ -]?(?:s|sec|seconds?)(?![\w/^-])", re.I)
_JOINED = re.compile(rf"_?T?{_NUMBER}(?:s|sec)(?![a-z])|_T?(\d+\.\d+|\d+(?=-\d+-\d))(?![\d.]|\s*g\b)", re.I)
_PERIOD = re.compile(
    rf"(?<![a-z])(?:T_?1?|periodo?)\s*(?:[(\[]s[)\]])?\s*[=:]\s*{_NUMBER}(?![\d.,]|\s*(?:y|anni))", re.I
)
# The value of gravity, a design PGA, a depth or Vs30 with its unit, a floor's acceleration, and a capital G.
_OTHER_THINGS = re.compile(
    r"\bg ?= ?[\d.,]+ ?\S*|\d ?[cm]?m(/s(ec)?)?(?![\w/^²*]| ?s)|(?<![(\[])\bG\b"
    r"|(?i:\b(pga|ag) ?[=:] ?[\d.,]+ ?\S*|floor acc\w*( ?[(\[].*?[)\]]| in \S+)?)"
)
_IM_WORDS = r"im(?![a-z])|iml|intensit|accelera|units?\b"
_OTHER_SUBJECT = re.compile(
    r"[;|]|\b(?:pfa|floor|drift|edp|respons(?!e acc)|displac(?<!spectral displac)|vs_?30)", re.I
)
_IN_OTHER_UNITS = re.compile(rf"\s*[(\[]\s*(?:[fT]\s*=\s*)?{_NUMBER}\s*(hz|ms)\b", re.I)
_BARE_PERIOD = re.compile(rf"^(?:(?:T|period)[_ ]*)?{_NUMBER}\s*(?:s|sec)$", re.I)


@dataclass(frozen=True)
class IntensityMeasure:
    """What is not stated is empty. An average has its first and last period, or the one that it is named by.

    ``name`` is how the user writes it, without the unit, and is only ever shown.
    """

    kind: str = ""
    periods: tuple[float, ...] = ()
    unit: str = ""
    alpha: float | None = None
    name: str = ""

    @classmethod
    def parse(cls, label: str) -> "IntensityMeasure":
        """From a column's header or a typed name."""
        text = " ".join(unicodedata.normalize("NFKC", label).translate(_PLAIN).split())
        named = _kind_in(text)
        for unit, known in UNITS.items():
            stated = re.search(
                rf"(?<![a-z%^])(?<![a-z]/(?!g))(?:{known.spelled})(?![a-z\d/^]| ?=)", text, re.I
            )
            if stated and named.quantity in (None, known.quantity):
                return replace(named, unit=unit, name=_without(text, stated))
        return replace(named, name=text)

    @classmethod
    def mentioned(cls, text: str) -> "IntensityMeasure":
        """From a title or a file's name, which may speak of other things too.

        A unit counts only if it is the one unit in the clause that speaks of the IM.
        """
        text = _OTHER_THINGS.sub(" ", unicodedata.normalize("NFKC", text).translate(_PLAIN))
        anywhere = replace(cls.parse(text), name="", unit="")
        if anywhere.kind in ("SD", "SV") and not anywhere.periods:
            return UNKNOWN
        words = _KINDS[anywhere.kind].spelled if anywhere.kind else _IM_WORDS
        subject = re.search(rf"(?<![a-z])(?:{words}|{_IM_WORDS})", text, re.I)
        of_subject = cls.parse(_OTHER_SUBJECT.split(text[subject.start() :])[0] if subject else "")
        is_its = (
            of_subject.unit
            and UNITS[of_subject.unit].quantity == (anywhere.quantity or "acceleration")
            and not cls.parse(of_subject.name).unit
        )
        return replace(anywhere, unit=of_subject.unit) if is_its else anywhere

    @classmethod
    def of_words(cls, name: str | None, unit: str | None) -> "IntensityMeasure":
        """From a name such as 'SA(1.0)' and a unit such as 'm/s²'. Either may be missing."""
        measure = cls.parse(name) if name else cls()
        return replace(measure, unit=cls.parse(f"({unit})").unit) if unit else measure

    @classmethod
    def spectral(cls, period: float, unit: str = "", name: str = "") -> "IntensityMeasure":
        return cls("SA", (period,), unit, name=name) if period else cls("PGA", unit=unit, name=name)

    @property
    def quantity(self) -> Dimension | None:
        return (
            _KINDS[self.kind].quantity
            if self.kind in _KINDS
            else UNITS[self.unit].quantity
            if self.unit
            else None
        )

    @property
    def is_ground_motion(self) -> bool:
        return self.kind in _KINDS

    @property
    def is_complete(self) -> bool:
        """Whether the kind is known, with its period if it has one."""
        return self.kind in _KINDS and (bool(self.periods) or not _KINDS[self.kind].has_period)

    @property
    def is_first_mode(self) -> bool:
        """Whether its name says that its period is the structure's first."""
        return "t1" in self.name.lower()

    @property
    def period(self) -> float | None:
        """Of a spectral acceleration, with 0 for PGA."""
        return 0.0 if self.kind == "PGA" else self.periods[0] if self.kind == "SA" and self.periods else None

    @property
    def code(self) -> str:
        """Kind and periods, as PGA, SA(1.0), AvgSA(0.2-3.0) or INp(1.0,0.4)."""
        periods = "-".join(str(float(f"{period:.4g}")) for period in self.periods)
        alpha = "" if self.alpha is None else f",{self.alpha:g}"
        return f"{self.kind}({periods}{alpha})" if periods else self.kind

    @property
    def imt(self) -> str | None:
        """As OpenQuake spells it, which names no range of periods."""
        if self.kind == "AvgSA":
            return self.code if len(self.periods) == 1 else self.kind
        return self.code if self.is_complete else None

    @property
    def symbol(self) -> str:
        return self.unit.replace("2", "²")

    @property
    def amounts(self) -> Quantity:
        """What its values are."""
        return Quantity.of_unit(self.unit)

    @property
    def label(self) -> str:
        """For an axis."""
        name = self.name or self.code or "IM"
        return f"{name} ({self.symbol})" if self.unit else name

    @property
    def described(self) -> str:
        """All that is known of it, such as 'SA(1.0) in g'."""
        return " ".join(filter(None, [self.code, self.unit and f"in {self.symbol}"]))

    def over(self, other: "IntensityMeasure") -> "IntensityMeasure":
        """This one, with what it leaves open taken from the other where that fits."""
        base = other if not self.kind or (self.kind == other.kind and not self.periods) else self
        name = self.name or (other.name if base is other or base.code == other.code else "")
        merged = replace(base, unit="", name=name)
        units = [
            unit
            for unit in (self.unit, other.unit)
            if unit and merged.quantity in (None, UNITS[unit].quantity)
        ]
        if self.unit and self.unit not in units:
            return self
        return replace(merged, unit=next(iter(units), ""))

    def stated(self, name: str, unit: str | None) -> "IntensityMeasure":
        """As the user corrects it."""
        said = self.parse(name) if name else UNKNOWN
        return replace(said, unit=unit or said.unit).over(self) if name or unit else self

    def in_standard_unit(self) -> "IntensityMeasure":
        """With OpenQuake's unit of its quantity, as a format that fixes the unit has it."""
        return replace(self, unit=_STANDARD.get(self.quantity, ""))

    def factor_to(self, other: "IntensityMeasure") -> float:
        """What its values are multiplied by to be in the other's unit; 1 where that cannot be told."""
        if not (self.unit and other.unit) or UNITS[self.unit].quantity != UNITS[other.unit].quantity:
            return 1.0
        return UNITS[self.unit].size / UNITS[other.unit].size

    def differs(self, other: "IntensityMeasure") -> bool:
        """Whether what is known of the two shows that they are not one IM. Periods within 2% are the same."""
        if self.quantity and other.quantity and self.quantity != other.quantity:
            return True
        if not (self.kind and other.kind):
            return False
        if self.kind != other.kind or (None not in (self.alpha, other.alpha) and self.alpha != other.alpha):
            return True
        if not (self.periods and other.periods):
            return False
        if len(self.periods) != len(other.periods):
            (one,), span = sorted((self.periods, other.periods), key=len)
            return not span[0] * (1 - SAME_PERIOD) <= one <= span[-1] * (1 + SAME_PERIOD)
        return any(abs(a - b) > SAME_PERIOD * b for a, b in zip(self.periods, other.periods))

    def is_same(self, other: "IntensityMeasure") -> bool:
        """Whether they are known to be one IM, in whichever units."""
        known = self.is_complete and other.is_complete and len(self.periods) == len(other.periods)
        return known and not self.differs(other)


UNKNOWN = IntensityMeasure()
# A number in a load case's name, which may be a scale factor and no IM.
CASE_SCALE = IntensityMeasure(name="Scale in the case's name")


def _value(text: str) -> float:
    return float(text.replace(",", "."))


def _kind_in(text: str) -> IntensityMeasure:
    if usgs := _USGS.search(text):
        return IntensityMeasure.spectral(float(f"{usgs[1]}.{usgs[2]}"))
    stated = _PERIOD.search(text) or _BARE_PERIOD.search(text)
    for kind, known in _KINDS.items():
        named = re.search(rf"(?<![a-z])(?:{known.spelled})(?![a-su-z]|t(?![\d_]))", text, re.I)
        if not named:
            continue
        if not known.has_period:
            return IntensityMeasure(kind)
        if kind == "INp" and (both := _NP.match(text, named.end())):
            return IntensityMeasure(kind, (float(both[1]),), alpha=_value(both[2]))
        if (other := _IN_OTHER_UNITS.match(text, named.end())) and (value := _value(other[1])):
            return IntensityMeasure(kind, (1 / value if other[2].lower() == "hz" else value / 1000,))
        matches = (
            _IN_BRACKETS.match(text, named.end())
            or _JOINED.match(text, named.end())
            or stated
            or _IN_SECONDS.search(text)
        )
        periods = tuple(_value(part) for part in matches.groups() if part) if matches else ()
        return (
            IntensityMeasure.spectral(periods[0])
            if kind == "SA" and periods
            else IntensityMeasure(kind, periods)
        )
    return IntensityMeasure.spectral(_value(stated[1])) if stated else UNKNOWN


def _without(text: str, unit: re.Match[str]) -> str:
    """A label without its unit, and without the brackets or the word that set the unit off."""
    before = re.sub(r"(?:\b(?:in|units?(?: of|:)?) )+$", "", text[: unit.start()], flags=re.I)
    after = text[unit.end() :]
    if re.search(r"[(\[] ?$", before) and re.match(r" ?[)\]]", after):
        before, after = before.rstrip()[:-1], after.lstrip()[1:]
    return (before.rstrip(" ,;_/-") + after).strip()
