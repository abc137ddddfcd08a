"""The words by which a header says what its column holds, and the ways in which they are written."""

import re
import unicodedata

IM = (
    r"^im(?![a-z])|^iml|intensi|(?<![a-z])(p?sa|pg[avd])(?![a-z])|avg ?sa|sa ?avg|^i ?np|cordova|^mmi|"
    r"spectral acc|^acceleraz|(?<!楼层)(?<!応答)加速度|地震动强度"
)
EDP = (
    r"edp|drift|idr|^m?isd|displ|spost|^sd(?![a-z])|ductil|rotat|respons|demand|pfa|θ|^d/?c|"
    r"(?<![a-z])(pid|rid|prd|pf[vd])(?![a-z])|位移|変形|変位|楼层加速度|応答加速度"
)
RECORD = (
    r"^(record|rec|gm|ground ?motion|motion|eq|earthquake|accelerogra\w*|rsn|analisi|file|name|"
    r"run|地震波|地震動)s?( ?(name|id|no\.?|number|#))?$"
)
_OF_IT = r"s?( ?(name|id|no\.?|nr|number|#|label|code|type|class))?( ?[(\[].*[)\]])?$"
STATISTIC = rf"^(agg|stat|statistic|quantile|fractile|percentile|rlz|realization|realisation|branch){_OF_IT}"
IM_TYPE = rf"^(imt|im ?type|im ?name|measure|intensity measure type|period|periodo|t|t ?1){_OF_IT}"
UNIT = r"^(im |edp |drift )?unit[sà]?$"
PLACE = rf"^(custom site|site|sid|location|city|lon|long|longitude|lat|latitude|vs ?30|depth){_OF_IT}"
# Whatever their cells look like, these columns hold no measurements.
LABEL = (
    rf"^(building|bldg|edificio|model|structure|archetype|frame|typology|taxonomy|class|group|set|case|"
    rf"load ?case|output ?case|scenario|direction|dir|direzione|component|stor(e?y|ie)|floor|piano|"
    rf"specimen|subset|variant|configuration|status|state|flag){_OF_IT}|{STATISTIC}|{IM_TYPE}|{UNIT}"
)
HARMLESS = (
    r"name|nome|date|data$|(?<![a-z])time|year|file|path|note|comment|remark|station|event|earthquake|"
    r"^(m|mw|mag\w*|r|r ?(jb|rup|epi|hypo?)|dist\w*|eps\w*|dur\w*|dt|npts|vs ?30|lon\w*|lat\w*)\b|"
    r"scal|^sf\b|seed|^(step|run|iter\w*|index|idx|id|no|nr|rsn|#)\W*$|address|surveyor|inspector"
)

# Harmless where the table names its records, and these tell no two runs apart.
OF_A_RUN = (
    r"soil|site class|mechanism|fault|pulse|region|analyst|critical|governing|failure mode|damage state"
)

_WIDE = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_SQUARED = {
    code: unicodedata.normalize("NFKC", chr(code)).replace("∕", "/") for code in range(0x3371, 0x33E0)
}
_NARROW = str.maketrans(_WIDE | _SQUARED) | str.maketrans(
    "【】〔〕〖〗〈〉《》、。・〜\u3000", "()()()()(),.·~ "
)


def narrow(text: str) -> str:
    """With East Asian punctuation, full-width letters and squared units as their plain forms."""
    return text if text.isascii() else text.translate(_NARROW)


def with_unit(name: str, unit: str) -> str:
    unit = unit.strip("()[] ")
    return name if re.fullmatch(r"[-–]?|units?|unitless|n/a|none", unit, re.I) else f"{name} ({unit})"
