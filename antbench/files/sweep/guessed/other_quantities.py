"""Header words that name a quantity which is no S-parameter, or at least no reflection.

Each test takes a header in lower case and in English.
"""

import re

from antbench.files.table.words import whole_word

_ALWAYS = whole_word(
    r"limit|spec|mask|margin|tolerance|target|uncertainty|bounds?|mismatch|delay|efficiency"
    r"|front.?to.?back|f/b|f.?b.?ratio|ecc|antenna.?factor|eirp|trp|permittivity|permeability"
    r"|eff(?:ic?)?|directivity|axial.?ratio|rcs|rssi|noise.?(?:figure|floor)|db(?:[micdw]|ic|sm|[mμu]v)"
    r"|admittance|conductance|susceptance|capacitance|inductance|y(?:in|\d\d|(?=\(\d|<-| re| im))"
    r"|ref\W*imp\w*|z\d(?![\d,])|[(\[](?:[mnpu]?s|mu|%)[)\]]"
    # Levels on another scale, from HFSS and Anritsu.
    r"|db(?:10|20)?normalize|normalize(?=\()|db10(?=\()|db(?:20)?\(v?swrt?|mag/2"
)
# These may only describe a level, as in `S11 (dB), no case`.
_UNLESS_A_REMARK = whole_word(
    r"(?:peak|max|reali[sz]ed|total|net)?(?<!high\W)(?<!low\W)gain(?:total|max|theta|phi)?"
    r"|time|power|temp(?:erature)?|theta|index|point(?! \w\b)|no(?! [a-z]|\W*\d)|q|quality"
)
_UNLESS_A_PARAMETER = whole_word(
    r"side.?lobes?|sll|front\W{1,3}back|fbr|xpd|beam.?width|hpbw|band.?width|noise|snr|sinr|sar|tis"
    r"|absor[bp]\w*|tarc|ccl|ripple|error|difference|deviation|std(?:ev|dev)?|variance|[io]ip3"
    r"|p1db|(?:cal\w*|correction)\W*factor|voltage(?!.?source)|[eh].?field|field.?strength"
    r"|(?:db|[mμu]?[va])/m|[(\[](?:[mμu]?v|[mμu]a|[mμu]?w)[)\]]"
)
_SYMBOLS = re.compile(
    r"ar|af|nf|dg|meg|dir|(?:eta|η)(?: (?:rad|tot|mis)\w*)?|correction|delta|v ?(?:in|out)"
    r"|p(?:[a-z]+ )+[mμu]?w(?: [mμu]?w)?"
)
# What passes through or arrives: never a reflection, though it may be the transmission of a link.
_PASSED_ON = whole_word(
    r"transmittance|crosstalk|[nf]ext(?= ?[(\[]db)|rejection|shielding|conversion|received?|rx"
    r"|through(?!.?hole)|forward|signal.?(?:strength|level)|rsrp|(?:co|cross|x).?pol\w*|[lr]hcp|[ge].?(?:theta|phi)"
)
_PASSED_ON_SYMBOLS = re.compile(r"g ?(?:[art]|db|max|tot|abs)|ku|se|p ?(?:[rt]x?|in|out)")
_UNIT = re.compile(r"[(\[]?(?<![a-z])db(?![a-z])[)\]]?")


def is_other_quantity(header: str, *, names_parameter: bool, names_level: bool) -> bool:
    """`names_level`: it says both which parameter and in which form, as `S11 (dB)` does."""
    return bool(
        _ALWAYS.search(header)
        or (not names_level and _UNLESS_A_REMARK.search(header))
        or (not names_parameter and _UNLESS_A_PARAMETER.search(header))
        or _SYMBOLS.fullmatch(_symbol(header))
        or _is_letter_in_db(header, "d")
    )


def is_passed_on(header: str) -> bool:
    return bool(
        _PASSED_ON.search(header)
        or _PASSED_ON_SYMBOLS.fullmatch(_symbol(header))
        or _is_letter_in_db(header, "g")
        or _is_letter_in_db(header, "t")
    )


def _symbol(header: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", _UNIT.sub(" ", header)))


def _is_letter_in_db(header: str, letter: str) -> bool:
    """A letter alone may label a board."""
    return _symbol(header) == letter and bool(_UNIT.search(header))
