import json

import pytest
import tomli_w

from machines import G, inertia, part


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
