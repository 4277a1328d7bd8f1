import tomllib

import pytest

from cranedyn.errors import InputError
from cranedyn.explore.editing import element_form, element_types
from cranedyn.explore.messages import Edit
from cranedyn.explore.opening import open_file
from cranedyn.explore.saving import file_text, self_contained
from cranedyn.explore.subject import Subject
from cranedyn.scenario.loader import from_document
from machines import MODELS, SCENARIOS
from page_requests import HOIST, Page, as_model

pytestmark = pytest.mark.filterwarnings("ignore::cranedyn.InputWarning")
COUPLING = Edit(action="add", type="inertia", anchor="motor", keys={"name": "coupling", "inertia": "0.01 kg*m^2"})
INVERTER = Edit(action="change", element="motor", type="motor/vfd", keys={"ramp_time": "1 s"})


def edited(file, *edits):
    return Subject(open_file(file), edits)


def names(subject):
    return [element.name for element in subject.original.scenario.machine.elements]


def saved(subject, values=()):
    return file_text(self_contained(*subject.changed(dict(values))), subject.opened.text)


def test_elements_are_added_moved_and_removed():
    move = Edit(action="move", element="brake", place="after", anchor="gear")
    assert names(edited(HOIST, COUPLING, move)) == ["motor", "coupling", "gear", "brake", "drum", "rope", "load"]
    subject = edited(HOIST, Edit(action="remove", element="brake"))
    assert names(subject) == ["motor", "gear", "drum", "rope", "load"]
    assert subject.notes == ["brake was also removed from the commands."]


def test_a_motor_keeps_the_keys_that_its_new_kind_has(tmp_path):
    subject = edited(model := as_model(tmp_path))
    assert element_form(subject.document, INVERTER).left_out == ["breakdown_ratio", "starting_ratio"]
    motor = edited(model, INVERTER).original.scenario.element("motor")
    assert (motor.kind, motor.rated_power, motor.ramp_time, motor.inertia) == ("vfd", 5500, 1, 0.03)


def test_a_scenarios_command_is_changed_with_its_motor():
    with pytest.raises(InputError, match=r"not complete: commands: motor.*no unit"):
        Page(HOIST).ask(edits=[INVERTER])
    command = {"command": '[["0 s", 0], ["1 s", "-955 rpm"]]'}
    scenario = edited(HOIST, INVERTER.model_copy(update={"keys": command})).original.scenario
    assert scenario.commands[0, "command"].values[-1] == pytest.approx(-100, abs=0.01)


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (COUPLING.model_copy(update={"keys": {"inertia": "3 kg"}}), "inertia: .*measures a mass"),
        (COUPLING.model_copy(update={"keys": {"name": "Drum", "inertia": "1 kg*m^2"}}), "is taken"),
        (Edit(action="add", type="brake", anchor="drum"), "torque: is missing"),
        (Edit(action="change", element="motor", type="motor/induction", keys={"curve.csv": "a.csv"}), "unknown key"),
        (Edit(action="remove", element="winch"), "unknown element"),
    ],
)
def test_a_wrong_edit_is_refused(edit, words):
    with pytest.raises(InputError, match=words):
        edited(HOIST, edit)


def test_an_incomplete_machine_can_be_completed():
    page, remove = Page(HOIST), Edit(action="remove", element="drum")
    with pytest.raises(InputError, match="not complete"):
        page.ask(edits=[remove])
    drum = Edit(action="add", type="drum", anchor="gear", keys={"diameter": "400 mm", "inertia": "1 kg*m^2"})
    page.ask(edits=[remove, drum])
    assert page.run.result.scenario.machine.travel_ratio("hoist") == pytest.approx(50 / 0.2)


def test_an_edit_of_a_counted_branch_is_made_in_every_copy():
    edits = COUPLING.model_copy(update={"anchor": "motor_2"}), Edit(action="remove", element="brake_3")
    subject = edited(MODELS / "deck_crane_three_pinions.toml", *edits)
    assert [name for name in names(subject) if name.startswith(("coupling", "brake"))] == [
        f"coupling_{n}" for n in (1, 2, 3)
    ]
    assert from_document(tomllib.loads(saved(subject))).document() == subject.original.scenario.document()


def test_a_trigger_goes_with_the_element_that_it_watches():
    subject = edited(SCENARIOS / "hoist_shaft_failure.toml")
    (trigger,) = (one for one in subject.original.scenario.triggers if one.name == "overspeed")
    notes = edited(
        SCENARIOS / "hoist_shaft_failure.toml", Edit(action="remove", element=trigger.signal.partition(".")[0])
    ).notes
    assert any('"overspeed" was removed' in note for note in notes)


def test_a_saved_model_keeps_its_comments_but_not_that_of_a_changed_value(tmp_path):
    text = (model := as_model(tmp_path)).read_text("utf-8")
    model.write_text(
        text.replace("ratio = 50", "ratio = 50  # maker A").replace('"200 mm"', '"200 mm"  # D/d'), "utf-8"
    )
    subject = edited(model, COUPLING, INVERTER, Edit(action="move", element="brake", anchor="gear"))
    text = saved(subject, values := {"gear.ratio": 63, "design.hoist.speed": "9 m/min"})
    assert all(words in text for words in ("# Lowering 1500 kg", '"200 mm"  # D/d', "63 # changed from 50"))
    assert from_document(tomllib.loads(text)).document() == subject.changed(values).scenario.document()


@pytest.mark.parametrize("name", element_types())
def test_every_type_of_element_offers_the_keys_that_it_needs(name):
    offered = {
        field.key.partition(".")[0]
        for field in element_form(edited(HOIST).document, Edit(action="add", type=name)).fields
    }
    fields = element_types()[name].model_fields
    assert {info.alias or key for key, info in fields.items() if info.is_required()} <= offered


def test_a_trigger_is_added_changed_and_removed():
    keys = {"name": "limiter", "signal": "rope.force", "above": "20 kN", "commands": "brake = 1; motor = 0"}
    add = Edit(action="add", type="trigger", keys=keys)
    change = Edit(action="change", type="trigger", element="limiter", keys={"above": "18 kN", "commands": "brake = 1"})
    assert len(edited(HOIST, add).original.scenario.triggers[0].commands) == 2
    (trigger,) = edited(HOIST, add, change).original.scenario.triggers
    assert (trigger.signal, trigger.above, len(trigger.commands)) == ("rope.force", 18_000, 1)
    assert not edited(HOIST, add, Edit(action="remove", type="trigger", element="limiter")).original.scenario.triggers
    for text in ("motor.csv = a.csv", "motor = { csv = 'a.csv' }", "stop"):
        with pytest.raises(InputError, match="is not a"):
            edited(HOIST, add.model_copy(update={"keys": keys | {"commands": text}}))


def test_a_dash_leaves_out_a_command_or_a_trigger_s_key():
    no_command = edited(HOIST, Edit(action="change", element="brake", type="brake", keys={"command": "-"}))
    assert [index for index, _ in no_command.original.scenario.commands] == [0]
    keys = {"name": "limiter", "signal": "rope.force", "above": "20 kN", "below": "-", "delay": "-"}
    switch = Edit(action="add", type="trigger", keys=keys | {"commands": "motor = 0; brake = -"})
    (trigger,) = edited(HOIST, switch).original.scenario.triggers
    assert (trigger.above, trigger.below, trigger.delay, list(trigger.commands)) == (20e3, None, 0, [(0, "command")])
