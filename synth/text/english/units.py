"""The names of units of measure, simple or compound: `kPa`, `mAh`, `m/s²`, `mg/kg/day`."""

import re

_PREFIXES = {
    "p": "pico", "n": "nano", "µ": "micro", "u": "micro", "m": "milli", "c": "centi", "d": "deci", "h": "hecto",
    "k": "kilo", "K": "kilo", "M": "mega", "G": "giga", "T": "tera", "P": "peta",
}  # fmt: skip
# The singular, with the plural's ending in brackets or the whole plural after a bar. After a colon come the prefixes
# that are in use, with `-` if the symbol also stands alone: `4K` and `Room 5A` hold no unit.
_TABLE = """
%=percent; ‰=per mille; ¢=cent(s); °=degree(s); °C=degree(s) Celsius; °F=degree(s) Fahrenheit
m=meter(s):-nµumck; g=gram(s):-nµumkK; mcg=microgram(s); L=liter(s):-µmd; l=liter(s):µmcd; s=second(s):-nµm
mi=mile(s); yd=yard(s); ft=foot|feet; lb=pound(s); lbs=pound(s); oz=ounce(s); fl oz=fluid ounce(s); gal=gallon(s)
tsp=teaspoon(s); tbsp=tablespoon(s); h=hour(s); hr=hour(s); hrs=hour(s); min=minute(s); mins=minute(s)
sec=second(s); secs=second(s); yr=year(s); yrs=year(s); wk=week(s); mo=month(s)
mph=mile(s) per hour; kph=kilometer(s) per hour; kmh=kilometer(s) per hour; mpg=mile(s) per gallon; kn=knot(s)
rpm=revolution(s) per minute; bpm=beat(s) per minute; fps=frame(s) per second; dpi=dot(s) per inch
wpm=word(s) per minute; ppm=part(s) per million; ppb=part(s) per billion; psi=pound(s) per square inch
Hz=hertz:-kKMGT; dB=decibel(s); V=volt(s):-µmk; W=watt(s):-µmkKMGT; Wh=watt hour(s):-mkKMGT; A=amp(s):µmk
Ah=amp hour(s):-m; Ω=ohm(s):-mkM; F=farad(s):pnµu; J=joule(s):kMG; N=newton(s):k; Nm=newton meter(s)
Pa=pascal(s):-hkMG; bar=bar(s):m; mmHg=millimeter(s) of mercury; inHg=inch of mercury|inches of mercury
atm=atmosphere(s); cal=calorie(s):-k; eV=electron volt(s):-kMGT; mol=mole(s):-µm; Sv=sievert(s):µm; hp=horsepower
ha=hectare(s); lm=lumen(s); px=pixel(s); B=byte(s):kKMGTP; bit=bit(s):kMG; b=bit(s):MG; bps=bit(s) per second:kKMG
KiB=kibibyte(s); MiB=mebibyte(s); GiB=gibibyte(s); TiB=tebibyte(s); USD=dollar(s); EUR=euro(s); GBP=pound(s)
"""
# Too ambiguous after a bare number, but plain within a compound, as in `J/K` and `N·m`.
_ONLY_IN_COMPOUNDS = "A=amp(s); J=joule(s); N=newton(s); K=kelvin(s); l=liter(s); bit=bit(s); rad=radian(s); t=ton(s)"
_DIVISORS = "second minute hour day night week month year person user item unit serving liter gallon mile pound"
_LENGTHS = "[mck]?m|mi|yd|ft"


def _names(table: str) -> dict[str, str]:
    names = {}
    for row in table.strip().replace("\n", ";").split(";"):
        symbol, name, prefixes = [*re.split("[=:]", row.strip()), "-"][:3]
        for prefix in prefixes:
            # As one word, these would be guessed from their spelling.
            joiner = " " if name.startswith(("ohm", "electron", "farad", "sievert")) else ""
            names[prefix.strip("-") + symbol] = name if prefix == "-" else _PREFIXES[prefix] + joiner + name
    return names


_ALONE = _names(_TABLE)
_NAMES = _ALONE | _names(_ONLY_IN_COMPOUNDS) | {word: word for word in _DIVISORS.split()} | {"d": "day"}
_POWERS = {"2": "square", "²": "square", "3": "cubic", "³": "cubic"}
_SYMBOL = r"(?:°[CF]?|[%‰¢]|fl oz|[A-Za-zµΩ]{1,7}+)"
SIMPLE_UNIT = rf"(?:(?:sq|cu)\.? )?{_SYMBOL}(?:[²³]|\^?[23](?!\d))?"
DIVISORS = rf"(?:/(?:100 ?)?{SIMPLE_UNIT}){{1,3}}"
# Whatever has the shape of a unit; `unit_name` says whether it is one.
UNIT = rf"{SIMPLE_UNIT}(?:[·⋅]{SIMPLE_UNIT}){{0,2}}(?:{DIVISORS})?"


def unit_name(written: str, *, singular: bool) -> str | None:
    """What a match of `UNIT` or `DIVISORS` is called, in the `singular` or plural. None if a part is no unit."""
    top, *divisors = written.split("/")
    factors = re.split("[·⋅]", top) if top else []
    known = _NAMES if divisors or len(factors) > 1 else _ALONE
    names = [_factor(factor, known, singular or at < len(factors)) for at, factor in enumerate(factors, start=1)]
    for divisor in divisors:
        hundred = divisor.startswith("100")
        names += [
            "per hundred" if hundred else "per",
            _factor(divisor.removeprefix("100").strip(), _NAMES, not hundred),
        ]
    return None if None in names or top in _DIVISORS.split() else " ".join(filter(None, names))


def _factor(written: str, known: dict[str, str], singular: bool) -> str | None:
    shape, _, symbol = written.rpartition(" ") if written.startswith(("sq", "cu")) else ("", "", written)
    power = symbol[-1] if symbol[-1] in _POWERS else {"sq": "2", "cu": "3"}.get(shape[:2], "")
    symbol = symbol.rstrip("^23²³")
    if symbol not in known:
        return None
    one, _, many = known[symbol].partition("|")
    name = one.replace("(s)", "") if singular else many or one.replace("(s)", "s")
    if not power:
        return name
    if re.fullmatch(_LENGTHS, symbol):
        return f"{_POWERS[power]} {name}"
    return f"{name} {'squared' if power in '2²' else 'cubed'}"
