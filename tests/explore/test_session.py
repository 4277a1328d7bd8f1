import base64
import queue
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest

import cranedyn
from cranedyn.description.loader import from_document
from cranedyn.errors import InputError
from cranedyn.explore.answers import Answers
from cranedyn.explore.conversation import Conversation
from cranedyn.explore.downloads import download, standing_alone
from cranedyn.explore.fields import typed_value
from cranedyn.explore.groups import fields_of
from cranedyn.explore.session import Session
from cranedyn.explore.sliders import slider_for
from cranedyn.explore.subject import Subject
from cranedyn.explore.wishes import Range, Wish
from cranedyn.files.units import parse_quantity
from machines import MODELS, SCENARIOS, SLEW, G

HOIST = Path(__file__).with_name("hoist.toml")
pytestmark = pytest.mark.filterwarnings("ignore::cranedyn.InputWarning")


def unwatched(share):
    pass


def answer(answers, **wish):
    answers.session.follow(Wish(**wish), unwatched)
    return answers.run(Wish(**wish)) | answers.view(Wish(**wish))


def numbers(line, axis="y"):
    return np.frombuffer(base64.b64decode(line[axis]))


def changed(subject, changes, case=""):
    fields = fields_of(subject.variant(case, {}))
    return subject.variant(case, {key: typed_value(fields[key], text) for key, text in changes.items()})


@pytest.fixture
def answers():
    return Answers(Session(Subject(HOIST)))


def test_fields_have_the_files_own_units_and_defaults_follow_them():
    fields = fields_of(Subject(HOIST).variant("", {}))
    assert [fields[key].text for key in ("brake.torque", "motor.rated_power", "sample")] == [
        "90 lbf*ft",
        "5,5 kW",
        "1 ms",
    ]
    assert slider_for("5,5 kW", fields["motor.rated_power"].quantity)[3:] == (5.5, "kW")
    assert slider_for("", fields["rope.falls"].quantity).step == 1
    assert (fields["load.block_mass"].text, fields["load.block_mass"].written) == ("0 t", False)


@pytest.mark.parametrize("file", sorted(SCENARIOS.glob("*.toml")), ids=lambda file: file.stem)
def test_a_bundled_scenarios_fields_say_what_it_holds(file):
    subject = Subject(file)
    variant = subject.variant(case := subject.case_named(""), {})
    fields = fields_of(variant)
    for key, field in fields.items():
        assert key.rpartition(".")[2] not in ("csv", "file", "model", "measured")
        if field.kind == "quantity":
            slider = slider_for(field.text, field.quantity)
            assert not field.text or slider.low <= slider.value <= slider.high, key
            for end in (slider.low, slider.high):
                value = parse_quantity(f"{end} {slider.unit}", field.quantity.dimension)
                assert not any(rule.broken for rule in field.quantity.rules(key, value)), key
    written = {key: field.text for key, field in fields.items() if field.written and field.text not in ("", "none")}
    retyped = changed(subject, written, case)
    for same in (retyped.scenario, from_document(tomllib.loads(standing_alone(variant)))):
        assert same.document() == variant.scenario.document()


def test_copies_change_together_and_then_one_by_one():
    subject = Subject(MODELS / "deck_crane_three_pinions.toml")
    variant = changed(subject, {"brake.torque": "77 N*m", "brake_2.torque": "55 N*m"}, subject.case_named(""))
    assert [brake.torque for brake in variant.scenario.machine.of_type("brake")] == [77, 55, 77]
    assert [fields_of(variant)[f"{name}.torque"].text for name in ("brake", "brake_3")] == ["", "77 N*m"]
    commanded = changed(
        subject, {"commands.brake.points": '[["0 s", 0.5]]'}, "emergency stop against the wind"
    ).scenario
    assert [commanded.commands[at, "command"].values[0] for at in commanded.machine.named("brake")] == [0.5] * 3


def test_steps_and_triggers_have_fields(tmp_path):
    head, _, drives = HOIST.read_text("utf-8").partition("[[drive")
    operation = '[[step]]\nwait = "1 s"\n[[step]]\nlift = "6 ft"\n'
    operation += '[[trigger]]\nname = "overload"\nsignal = "rope.force"\nabove = "3 tf"\ncommands = { brake = 1 }\n'
    (file := tmp_path / "steps.toml").write_text(
        f"{head.partition('[commands]')[0]}{operation}[[drive{drives}", "utf-8"
    )
    subject = Subject(file)
    assert fields_of(subject.variant("", {}))["overload.above"].text == "3 tf"
    scenario = changed(subject, {"step.2.lift": "10 ft", "overload.above": "2 tf"}).scenario
    assert (scenario.steps[1].lift, scenario.triggers[0].above) == pytest.approx((3.048, 2000 * G))


def test_a_models_load_case_follows_the_machine():
    subject = Subject(MODELS / "bridge_crane_10t.toml")
    slow, fast = (changed(subject, {"stage_1.ratio": ratio}, "stop lowering").scenario for ratio in ("5", "4"))
    assert (slow.element("stage_1").ratio, fast.element("stage_1").ratio) == (5, 4)
    assert slow.duration != fast.duration
    assert changed(subject, {"duration": "7 s"}, "stop lowering").scenario.duration == 7


def test_bad_input_keeps_its_last_good_value_and_holds_up_no_other_key(answers):
    answer(answers, changes={"load.mass": "1 t"})
    run = answer(answers, changes={"load.mass": "1 kN", "brake.delay": "40 ms"})["run"]
    assert list(run["refused"]) == ["load.mass"]
    assert "Give the mass, not the weight" in run["refused"]["load.mass"]
    scenario = answers.session.run.result.scenario
    assert (scenario.element("load").mass, scenario.element("brake").delay) == (1000, 0.04)


def test_a_refused_change_is_taken_once_another_cures_it(answers):
    assert list(answer(answers, changes={"load.block_mass": "2 t"})["run"]["refused"]) == ["load.block_mass"]
    changes = {"load.block_mass": "2 t", "brake.delay": "late", "load.mass": "2.1 t"}
    assert list(answer(answers, changes=changes)["run"]["refused"]) == ["brake.delay"]


def test_a_failed_run_passes_nothing(answers):
    run = answer(answers, changes={"solver.max_steps": "20"})["run"]
    assert "The run failed" in run["verdicts"]
    assert "passes" not in run["verdicts"]
    assert not run["summary"]


def test_nothing_typed_makes_it_read_a_file(answers, tmp_path):
    (other := tmp_path / "other.csv").write_text("time [s],value\n0,1\n1,1\n")
    keys = ["model", "measurement.file", "commands.motor.csv", "commands.motor", "motor.curve.csv", "motor.curve"]
    before = answer(answers)["view"]
    assert answer(answers, changes=dict.fromkeys(keys, str(other)))["view"] == before
    assert answers.session.run.changes == {}
    table = f"{{ csv = '{other}' }}"
    for field in answers.session.original("")[1].values():
        for text in (table, f"[{table}]", f"[[1, {table}]]"):
            if field.kind == "word":
                assert typed_value(field, text) == text
            else:
                with pytest.raises(InputError, match="is not a"):
                    typed_value(field, text)


def test_a_pinned_run_stays_beside_the_next(answers):
    answer(answers, pin=1)
    shown = answer(answers, pin=1, changes={"load.mass": "1 t"})
    pinned, present = next(chart for chart in shown["view"]["charts"] if chart["title"] == "Rope force")["lines"]
    assert (numbers(pinned)[0], numbers(present)[0]) == pytest.approx((1.5 * G, G))
    assert shown["run"]["pinned"] == "load.mass 1500 kg"


def test_zooming_brings_every_sample_and_thinning_keeps_the_peak(answers):
    def rope(**wish):
        charts = answer(answers, changes={"sample": "0.1 ms"}, **wish)["view"]["charts"]
        return next(chart for chart in charts if chart["title"] == "Rope force")["lines"][0]

    whole, time = rope(), numbers(rope(window=(1.0, 1.05)), "x")
    assert len(numbers(whole)) < 2000
    assert numbers(whole).max() == pytest.approx(answers.session.run.result["rope.force"].max() / 1e3, rel=1e-12)
    assert np.sum((time > 0.99995) & (time < 1.05005)) == 501


def test_a_sweep_finds_where_the_margin_is_lost(answers):
    answer(answers)
    asked = Range(key="brake.torque", start="30 N*m", stop="70 N*m", count="5")
    view = answers.sweep(Wish(view="sweep", sweep=asked), unwatched)["view"]
    use = next(line for line in view["charts"][0]["lines"] if line["label"] == "hoist: holding margin")
    assert numbers(use) == pytest.approx(100 * 2 * (1500 * G * 0.1 / 50 * 0.9) / np.arange(30, 71, 10))
    assert view["sheets"].count("holding margin") >= 1
    bad = answers.sweep(Wish(view="sweep", sweep=asked.model_copy(update={"stop": "70 m"})), unwatched)["view"]
    assert bad["problem"].startswith('to: "70 m"')


def test_the_tip_of_a_slewing_crane_goes_round_its_radius():
    answers = Answers(Session(Subject(SLEW)))
    tip = next(line for line in answer(answers, view="path")["view"]["charts"][0]["lines"] if line["label"] == "tip")
    radius = answers.session.run.result.scenario.machine.of_type("jib")[0].radius
    assert np.hypot(numbers(tip, "x"), numbers(tip)) == pytest.approx(radius)


def test_a_recording_from_the_browser_is_overlaid():
    heard = queue.Queue()
    conversation = Conversation(HOIST, heard.put)
    conversation.hear(b"../scale.csv\ntime [s];Cell [kg]\n0;1400\n0,04;1400\n0,08;1400\n")
    conversation.hear(Wish(view="measurement", columns="rope.force=Cell").model_dump_json())
    view = next(message for message in iter(lambda: heard.get(timeout=180), None) if "serial" in message)["view"]
    conversation.close()
    assert numbers(view["charts"][1]["lines"][0]) == pytest.approx(100 * G)


def test_the_downloads_stand_alone(tmp_path):
    (folder := tmp_path / "own").mkdir()
    head, _, drives = HOIST.read_text("utf-8").partition("[[drive")
    (folder / "model.toml").write_text(f"[[drive{drives}", "utf-8")
    (folder / "log.csv").write_text("time [s],lever,shoes\n0,0,1\n0.1,0,1\n0.1,1,0\n2,1,0\n")
    commands = '[commands]\nmotor = { csv = "log.csv", column = "lever" }\nbrake = { measured = "shoes" }\n'
    (folder / "lift.toml").write_text(
        f'model = "model.toml"\n{head.partition("[commands]")[0]}{commands}[measurement]\nfile = "log.csv"\n', "utf-8"
    )
    run = Session(Subject(folder / "lift.toml")).attempt("", {"load.mass": "2000 lb"}, unwatched)
    files = dict(download(kind, run, "lift") for kind in ("scenario", "result"))
    shutil.rmtree(folder)
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    assert 'mass = "2000 lb"' in files["lift_explored.toml"].decode()
    again = cranedyn.simulate(cranedyn.load(tmp_path / "lift_explored.toml", {"solver.engine": "compiled"}))
    assert again["load.height.final"] > 0.3
    assert np.array_equal(again["rope.force"], cranedyn.read_result(tmp_path / "lift_explored.h5")["rope.force"])


def test_a_drawn_curve_is_the_signal_to_a_pixel_and_keeps_its_extremes():
    answers = Answers(Session(Subject(HOIST)))
    charts = answer(answers, changes={"sample": "2 ms"})["view"]["charts"]
    result = answers.session.shown().result
    for line in (line for chart in charts for line in chart["lines"]):
        signal, drawn = result[line["label"]], numbers(line)
        scaled = signal * np.abs(drawn).max() / np.abs(signal).max()
        assert (drawn.min(), drawn.max()) == pytest.approx((scaled.min(), scaled.max()))
        assert np.abs(np.interp(result.time, numbers(line, "x"), drawn) - scaled).max() <= np.ptp(scaled) / 500
        assert len(drawn) < len(signal)
