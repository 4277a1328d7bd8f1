from dataclasses import replace

import pytest

from cranedyn import InputError
from cranedyn.bearings.designations import look_up
from machines import DRUM, run


@pytest.mark.parametrize(
    ("designation", "words"),
    [
        *((name, "not in the table") for name in ("230/500", "230/500 CA/W33", "230-500", "240/600", "222 13")),
        *((name, "not in the table") for name in ("62/22", "618/500", "6203-5/8", "6205-2RS-16", "6313X2", "NU2210")),
        *((name, "ambiguous.*self-aligning") for name in ("2210", 2210, "2310 K", "2306-2RS", "108")),
        *((name, "ambiguous.*tapered") for name in ("32210", "32306", "32310 J2")),
        ("NU420", "bore of 100 mm.*only from 17 to 90 mm"),
        ("6400", "bore of 10 mm.*only from 17 to 90 mm"),
        ("6223", "bore of 115 mm.*in the usual steps"),
        ("GOST 6313", "not in the table"),
    ],
)
def test_what_is_ambiguous_or_unknown_is_refused(designation, words):
    with pytest.raises(InputError, match=f"{words}.*bore and outer_diameter"):
        look_up(designation)


@pytest.mark.parametrize(
    ("plain", "others"),
    [
        ("N210", ["GOST 2210", "gost32210", "ГОСТ 2210", "42210", "NU 210 ECP/C3", "NJ210-E-XL-TVP2", "NU-210"]),
        ("6313", ["313", "6313-2RS1/C3", "6313.2RSR", "6313 2Z", "6313ZZ", "6313 M/C3"]),
        ("6008", ["GOST 108"]),
        ("NU406", ["2406", "32406"]),
    ],
)
def test_spellings_of_one_bearing(plain, others):
    assert {look_up(other) for other in others} == {look_up(plain)}


@pytest.mark.parametrize(("stored", "meant"), [("2210", "N210"), ("230/500", "6230"), ("6203-5/8", "6203")])
def test_a_result_keeps_the_bearing_that_it_was_run_with(stored, meant):
    result = run(DRUM, {"drum.bearings.designation": "6313"})
    earlier = replace(result, source=result.inputs.replace('"6313"', f'"{stored}"'))
    assert earlier.scenario.element("drum").bearings.sizes == look_up(meant)
