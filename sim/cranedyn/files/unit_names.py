"""The unit spellings that are accepted, each with its meaning in pint's words.

pint's own parser takes any prefix with any unit, which makes "mt" a millitonne and "Nm" a yarn count.
Only the spellings listed here ever reach it.
"""

_SPELLINGS = {
    "meter": "m metre metres meter meters м",
    "millimeter": "mm мм",
    "micrometer": "µm um мкм",
    "centimeter": "cm см",
    "decimeter": "dm дм",
    "kilometer": "km км",
    "inch": 'in inch inches " ″',
    "foot": "ft foot feet",
    "kilogram": "kg кг",
    "gram": "g г",
    "metric_ton": "t tonne tonnes Mg т",
    "pound": "lb lbs lbm",
    "slug": "slug",
    "second": "s sec secs second seconds с сек",
    "millisecond": "ms msec мс",
    "microsecond": "µs us мкс",
    "minute": "min mins minute minutes мин хв",
    "hour": "h hr hour hours ч час год",
    "radian": "rad radian radians рад",
    "milliradian": "mrad мрад",
    "degree": "deg degree degrees ° град",
    "arcminute": "arcmin ' ′",
    "arcsecond": "arcsec",
    "turn": "rev r U tr turn turns revolution revolutions об",
    "turn/minute": "rpm",
    "turn/second": "rps",
    "hertz": "Hz Гц",
    "kilohertz": "kHz кГц",
    "newton": "N Н",
    "millinewton": "mN",
    "decanewton": "daN даН",
    "kilonewton": "kN кН",
    "meganewton": "MN МН",
    "giganewton": "GN",
    "force_kilogram": "kgf kp кгс",
    "force_metric_ton": "tf тс",
    "force_pound": "lbf",
    "kip": "kip kips",
    "newton*meter": "Nm Нм",
    "newton*millimeter": "Nmm Нмм",
    "millinewton*meter": "mNm",
    "decanewton*meter": "daNm",
    "kilonewton*meter": "kNm кНм",
    "meganewton*meter": "MNm МНм",
    "force_kilogram*meter": "kgfm kpm кгсм",
    "force_metric_ton*meter": "tfm тсм",
    "force_pound*foot": "ftlbf lbfft",
    "newton*meter*second": "Nms Нмс",
    "kilonewton*meter*second": "kNms кНмс",
    "watt": "W Вт",
    "kilowatt": "kW кВт",
    "megawatt": "MW МВт",
    "horsepower": "hp",
    "metric_horsepower": "PS лс кс",
    "joule": "J Дж",
    "kilojoule": "kJ кДж",
    "megajoule": "MJ МДж",
    "kilowatt_hour": "kWh",
    "pascal": "Pa Па",
    "kilopascal": "kPa кПа",
    "megapascal": "MPa МПа",
    "gigapascal": "GPa ГПа",
    "bar": "bar бар",
    "psi": "psi",
    "ksi": "ksi",
    "liter": "L l litre litres liter liters л",
    "milliliter": "mL ml cc ccm мл",
    "liter/minute": "lpm",
    "knot": "knot knots",
    "mile_per_hour": "mph",
    "percent": "% percent",
}
UNITS = {name: meaning for meaning, names in _SPELLINGS.items() for name in names.split()}

# Two units run together, where a following power belongs to the second alone: kgm² is kg·m².
FUSED = {
    "kgm": ("kg", "m"),
    "kgcm": ("kg", "cm"),
    "kgmm": ("kg", "mm"),
    "tm": ("t", "m"),
    "lbft": ("lb", "ft"),
    "ftlb": ("ft", "lb"),
    "кгм": ("kg", "m"),
    "тм": ("t", "m"),
    "Nm": ("N", "m"),
    "kNm": ("kN", "m"),
    "kgfm": ("kgf", "m"),
    "kpm": ("kgf", "m"),
    "Нм": ("N", "m"),
    "кгсм": ("kgf", "m"),
}

# Letter case is forgiven only where no other unit hides behind it: not in mN and MN, nor in kn (a knot).
ANY_CASE = {
    name.casefold(): name
    for name in (
        "kg kgf kgm kNm kW kJ kPa GPa rpm Hz hp bar psi deg rad sec min rev lbf lb lbs ft кг кН кВт"
    ).split()
}
UNITS |= {"KN": "kilonewton", "Mpa": "megapascal"}

_WHICH_TON = 'which tonne? Write "t" for 1000 kg, "tf" for its weight, or give the mass in kg or lb.'
AMBIGUOUS = dict.fromkeys(("mt", "ton", "tons"), _WHICH_TON) | {
    "gal": "which gallon? Give the volume in L.",
    "gpm": "which gallon? Give the flow in L/min.",
}
