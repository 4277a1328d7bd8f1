import json

import pytest
import tomli_w

import cranedyn
from cranedyn.analysis.bearing_sheets import Typed, examine_bearings
from machines import MODELS, G, inertia, part


def test_each_drum_and_sheave_bears_its_own_rope_s_share(cli, tmp_path):
    """Ropes of stiffness 3 to 1 share 8 t as 6 t and 2 t, each on two falls."""

    def rigging(side, stiffness):
        bearings = {"designation": "6313"}
        sheaves = {"diameter": "400 mm", "bearings": bearings}
        return [
            part("shaft", f"shaft_{side}", stiffness="1 MNm/rad"),
            part("drum", f"drum_{side}", diameter="400 mm", inertia="10 kg*m^2", bearings=bearings),
            part("rope", f"rope_{side}", length="9 m", falls=2, axial_stiffness=stiffness, sheaves=sheaves),
        ]

    near = [inertia(2), *rigging("a", "12 MN"), part("load", mass="8 t")]
    far = [part("join", "take_off", to="rotor"), *rigging("b", "4 MN"), part("join", "hook", to="load")]
    (tmp_path / "m.toml").write_text(tomli_w.dumps({"drive": {"hoist": near, "far": far}}))
    found = json.loads(cli("bearing", "m.toml", "--json").out)
    for side, mass in (("a", 6e3), ("b", 2e3)):
        drum = found[f"drum_{side}"]
        assert drum["bearing_a"]["reaction"] + drum["bearing_b"]["reaction"] == pytest.approx(mass * G / 2)
        assert found[f"rope_{side}"]["bearing"]["reaction"] == pytest.approx(mass * G)


def test_a_luffing_rope_s_sheave_bears_twice_the_pull_in_a_fall():
    sheaves = {"diameter": "600 mm", "bearings": {"designation": "6330"}, "bearings_per_sheave": 1}
    model = cranedyn.load(MODELS / "harbour_crane.toml", {"luffing_rope.sheaves": sheaves})
    held = cranedyn.simulate(model.with_values({"duration": "0.01 s"}))
    (found,) = (one for one in examine_bearings(model, Typed()) if one.name == "luffing_rope")
    pull = held["luffing_rope.force"][0] / model.element("luffing_rope").falls
    assert found.data["bearing"]["reaction"] == pytest.approx(2 * pull)


@pytest.mark.parametrize(
    ("model", "name"), [("paper_a_wheel", "pull"), ("paper_e_drum", "moment"), ("paper_e_drum", "stress")]
)
def test_a_typed_value_that_no_bearing_uses_is_warned_of(model, name):
    with pytest.warns(cranedyn.InputWarning, match=f"--{name}: has no effect"):
        examine_bearings(cranedyn.load(MODELS / f"{model}.toml"), Typed(**{name: 1e9}))


@pytest.mark.filterwarnings("error:--")
def test_typed_values_that_are_used_give_no_warning():
    (pillar,) = examine_bearings(cranedyn.load(MODELS / "pillar_crane.toml"), Typed(axial=1e4, moment=1e4, stress=1e9))
    assert pillar.data["loads"]["value"]["moment"] == 1e4
