import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cranedyn import InputError
from cranedyn.files import units as u

RPM = math.tau / 60
POUND, FOOT, G = 0.45359237, 0.3048, 9.80665

READ = {
    u.LENGTH: {"1,5 m": 1.5, "400mm": 0.4, "−1.5 m": -1.5, "1\u00a0500\u00a0mm": 1.5, "10 in": 0.254, "400 мм": 0.4}
    | {"0,500 m": 0.5, "1234,567 mm": 1.234567, ".5 m": 0.5, " 2 ft ": 2 * FOOT, "1e-3 km": 1, 0: 0},
    u.MASS: {"1 000 kg": 1e3, "5 t": 5e3, "1.234,5 kg": 1234.5, "1,234.5 kg": 1234.5, "1,500,000 kg": 1.5e6}
    | {"1'000 kg": 1e3, "1.500 kg": 1.5, "1.500.000 kg": 1.5e6, "3 Kg": 3, "2 т": 2e3, "10 lb": 10 * POUND},
    u.TORQUE: dict.fromkeys(["400 Nm", "0,4 kNm", "400 N·m", "400 N m", "400 N*m", "400 N.m", "400 N-m"], 400)
    | {
        "400 N*M": 400,
        "0.4 KNM": 400,
        "４００ Nm": 400,
        "400 Н·м": 400,
        "0,4 кН·м": 400,
        "2 tf·m": 2e3 * G,
        "3 kgf·m": 3 * G,
        "3 kgfm": 3 * G,
    }
    | dict.fromkeys(["9 lb-ft", "9 ft-lb", "9 ft-lbs", "9 lb·ft", "9 lbft", "9 FT LB"], 9 * FOOT * POUND * G)
    | dict.fromkeys(["12 lb-in", "12 in-lb", "12 lb.in", "12 inlbf", "192 oz-in"], FOOT * POUND * G)
    | dict.fromkeys(["50 Ncm", "50 N·cm", "50 N-cm", "50 NCM"], 0.5)
    | {"100 ft·lbf": 100 * FOOT * POUND * G, "100 lbf ft": 100 * FOOT * POUND * G, "1 mN*m": 1e-3, "1 MN*m": 1e6},
    u.FORCE: {"50 кН": 5e4, "10 kgf": 10 * G, "10 lbf": 10 * POUND * G, "5 KN": 5e3},
    u.INERTIA: dict.fromkeys(["2 kg m2", "2 kgm²", "2 kg·m²", "2 kgm2", "2 kg*m**2", "2 кг·м²"], 2)
    | {"6 t*m^2": 6e3}
    | dict.fromkeys(["2 lb-ft²", "2 lbft2"], 2 * POUND * FOOT**2)
    | {"12 lb-in-s²": POUND * G * FOOT},
    u.FLYWHEEL_MOMENT: {"2 kgf·m²": 2, "2 kg m²": 2, "9.80665 N·m²": 1},
    u.SPEED: dict.fromkeys(
        ["960 rpm", "960 1/min", "960 min⁻¹", "960 min-1", "960 r/min", "960/min", "960RPM", "960 об/мин", "960 об/хв"],
        960 * RPM,
    )
    | {"1 450 1/min": 1450 * RPM, "16 rev/s": 960 * RPM, "90 °/s": math.pi / 2},
    u.FREQUENCY: {"50 Hz": 50, "120 1/min": 2, "6.283185307179586 rad/s": 1},
    u.ANGLE: {"180°": math.pi, "30 arcmin": math.pi / 360, "0.5 rev": math.pi},
    u.VELOCITY: {"15 m/min": 0.25, "36 km/h": 10, "36 KM/H": 10, "60 fpm": FOOT},
    u.TIME: {"6300 h": 6300 * 3600, "2 H": 7200, "5e8 ns": 0.5},
    u.ACCELERATION: {"0,3 m/s²": 0.3, "1 ft/s2": FOOT},
    u.LINEAR_STIFFNESS: {"6 kN/mm": 6e6, "1 lb/in": 12 * POUND * G / FOOT},
    u.BENDING_STIFFNESS: {"9 MN·m²": 9e6, "9 MNm²": 9e6, "9e6 Nmm²": 9, "1 kNcm2": 0.1},
    u.QUADRATIC_DRAG: {"7 N*m*s^2": 7, "7 Nms²": 7, "7 Nm/rpm²": 7 / RPM**2},
    u.RESISTANCE: {"0.03 ohm": 0.03, "3 Ohm": 3, "3 Ω": 3, "3 \u2126": 3, "30 mΩ": 0.03, "30 mOhm": 0.03, "2 Ом": 2},
    u.INDUCTANCE: {"0.2 H": 0.2, "9 mH": 9e-3, "300 µH": 3e-4},
    u.VOLTAGE: {"230 V": 230, "0,4 kV": 400},
    u.CURRENT: {"56 A": 56, "20 mA": 0.02},
    u.POWER: {"10 hp": 5500 * FOOT * POUND * G, "30 кВт": 3e4, "1 л.с.": 75 * G},
    u.PRESSURE: {"210 bar": 2.1e7, "2.1×10⁵ N/mm²": 2.1e11, "2.1·10^5 MPa": 2.1e11},
    u.FLOW: {"60 L/min": 1e-3, "60 l/min": 1e-3},
    u.DISPLACEMENT: dict.fromkeys(["56 cm³/rev", "56 cm3", "56 cc/rev"], 56e-6 / math.tau),
    u.STIFFNESS: {"1 Nm/deg": 180 / math.pi, "4 MNm/rad": 4e6},
    u.DAMPING: {"8 Nms/rad": 8, "8 N*m/(rad/s)": 8, "8 Nm/rpm": 8 / RPM},
    u.LEAKAGE: {"6 L/min/bar": 1e-9, "6 L/(min·bar)": 1e-9},
    u.NUMBER: {"97 %": 0.97, "97%": 0.97, "0,97": 0.97, 5: 5, 1e-07: 1e-7},
}


@pytest.mark.parametrize(
    ("dimension", "text", "value"), [(d, text, value) for d, forms in READ.items() for text, value in forms.items()]
)
def test_typed_forms_give_the_right_value(dimension, text, value):
    assert u.parse_quantity(text, dimension) == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "dimension", "words"),
    [
        ("1,500 kg", u.MASS, "ambiguous.*1.5 or 1500"),
        ("5 mt", u.MASS, "which tonne"),
        ("5 ton", u.MASS, "which tonne"),
        ("5 Tons", u.MASS, "which tonne"),
        ("5 T", u.MASS, 'did you mean "t"'),
        (400, u.LENGTH, 'no unit.*"400 mm"'),
        ("400", u.LENGTH, "no unit"),
        ("98 kN", u.MASS, "mass, not the weight"),
        ("5 t", u.FORCE, "kgf, tf or lbf"),
        ("3 kg*m", u.TORQUE, "kgf, tf or lbf"),
        ("3 lbm-ft", u.TORQUE, "kgf, tf or lbf"),
        ("3 lb-ft", u.INERTIA, "a moment of inertia is needed"),
        ("3 MΩ", u.RESISTANCE, "Letter case matters"),
        ("3 Ns", u.TIME, "Letter case matters"),
        ("3 h", u.INDUCTANCE, "measures a time"),
        ("400 nm", u.LENGTH, "a length is needed"),
        ("5 mg", u.MASS, "Letter case matters"),
        ("5 mW", u.POWER, "Letter case matters"),
        ("5 mn", u.FORCE, '"mN" or "MN"'),
        ("4 MN*m", u.STIFFNESS, "torsional stiffness is needed"),
        ("16 1/s", u.SPEED, "turns or radians"),
        ("16 Hz", u.SPEED, "turns or radians"),
        ("nan m", u.LENGTH, "not a finite"),
        (math.inf, u.NUMBER, "not a finite"),
        (math.nan, u.NUMBER, "not a finite"),
        ("1e999 m", u.LENGTH, "not a finite"),
        ("1e308 km", u.LENGTH, "not a finite"),
        ("1 5 m", u.LENGTH, "cannot read"),
        ("1 00 kg", u.MASS, "cannot read"),
        ("1,5,0 m", u.LENGTH, "misplaced"),
        ("2*3 m", u.LENGTH, "cannot read"),
        ("1/2 in", u.LENGTH, "cannot read"),
        ("5² m", u.LENGTH, "cannot read"),
        ("9**9**9 m", u.LENGTH, "cannot read"),
        ("1 m + 1 m", u.LENGTH, "cannot read"),
        ("10-12 t", u.MASS, "cannot read"),
        ("len('ab') m", u.LENGTH, "does not start with a number"),
        (True, u.NUMBER, "is not a plain number"),
    ],
)
def test_doubtful_forms_are_refused_with_the_cause(text, dimension, words):
    with pytest.raises(InputError, match=words):
        u.parse_quantity(text, dimension)


@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from(list(READ)))
def test_what_is_written_reads_back_exactly(value, dimension):
    assert u.parse_quantity(u.write_quantity(value, dimension), dimension) == value


@given(st.text("0123456789.,e-+ */^()kgmNs²·%°", max_size=14), st.sampled_from(list(READ)))
def test_any_text_is_a_finite_number_or_a_message(text, dimension):
    try:
        value = u.parse_quantity(text, dimension)
    except InputError:
        return
    assert math.isfinite(value)
