import queue
import shutil
import tomllib

import numpy as np
import pytest

import cranedyn
from cranedyn.errors import InputError
from cranedyn.explore.conversation import Conversation
from cranedyn.explore.drafts import Drafts
from cranedyn.explore.fields import typed_value
from cranedyn.explore.groups import by_key, file_groups
from cranedyn.explore.messages import Range, Recording, Request, Source
from cranedyn.explore.opening import Files, MissingFile, open_file, uploaded_source
from cranedyn.explore.saving import file_text, self_contained
from cranedyn.explore.sliders import slider_for
from cranedyn.explore.subject import Subject
from cranedyn.files.units import parse_quantity
from cranedyn.scenario.loader import from_document
from machines import MODELS, ROOT, SCENARIOS, SLEW, G
from page_requests import HOIST, Page, as_model, numbers

pytestmark = pytest.mark.filterwarnings("ignore::cranedyn.InputWarning")


def fields_of(subject, variant=None):
    return by_key(file_groups(variant or subject.original, subject.is_model))


def changed(subject, changes):
    fields = fields_of(subject)
    return subject.changed({key: typed_value(fields[key], text) for key, text in changes.items()})


@pytest.fixture
def page():
    return Page(HOIST)


def test_fields_have_the_files_own_units_and_defaults_follow_them():
    fields = fields_of(Subject(open_file(HOIST)))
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
    subject = Subject(open_file(file))
    variant, fields = subject.original, fields_of(subject)
    for key, field in fields.items():
        assert key.rpartition(".")[2] not in ("csv", "file", "model", "measured")
        if field.kind == "quantity":
            slider = slider_for(field.text, field.quantity)
            assert not field.text or slider.low <= slider.value <= slider.high, key
            for end in (slider.low, slider.high):
                value = parse_quantity(f"{end} {slider.unit}", field.quantity.dimension)
                assert not any(rule.broken for rule in field.quantity.rules(key, value)), key
    written = {key: field.text for key, field in fields.items() if field.written and field.text not in ("", "none")}
    retyped = changed(subject, written)
    for same in (
        retyped.scenario,
        from_document(tomllib.loads(file_text(self_contained(*variant), subject.opened.text))),
    ):
        assert same.document() == variant.scenario.document()


def test_a_result_opens_in_the_units_of_the_trade(page, tmp_path):
    page.ask()
    stored = Page(cranedyn.write_result(page.run.result, tmp_path / "run.h5"))
    stored.ask()
    keys = ("motor.rated_speed", "motor.rated_power", "drum.diameter", "load.mass", "brake.delay", "brake.torque")
    assert [stored.run.fields[key].text for key in keys] == [
        "1440 rpm",
        "5.5 kW",
        "200 mm",
        "1.5 t",
        "30 ms",
        "122.0236 N*m",
    ]
    assert stored.run.fields["motor.inertia"].text == "0.03 kg*m^2"
    assert not stored.run.fields["load.block_mass"].written
    assert stored.run.result["rope.force"] == pytest.approx(page.run.result["rope.force"], rel=1e-6)


@pytest.mark.parametrize(
    "file", sorted((ROOT / "tests/released").rglob("*.h5")), ids=lambda file: file.parent.name + file.stem
)
def test_a_released_result_opens_with_its_values(file):
    before, subject = cranedyn.read_result(file).scenario.machine, Subject(open_file(file))
    for old, new in zip(before.elements, subject.original.scenario.machine.elements, strict=True):
        numbers = {key: value for key, value in vars(old).items() if isinstance(value, float)}
        assert {key: getattr(new, key) for key in numbers} == pytest.approx(numbers, rel=1e-12)


def test_copies_change_together_and_then_one_by_one():
    subject = Subject(open_file(MODELS / "deck_crane_three_pinions.toml"))
    variant = changed(subject, {"brake.torque": "77 N*m", "brake_2.torque": "55 N*m"})
    assert [variant.scenario.element(f"brake_{n}").torque for n in (1, 2, 3)] == [77, 55, 77]
    assert [fields_of(subject, variant)[f"{name}.torque"].text for name in ("brake", "brake_3")] == ["", "77 N*m"]


def test_steps_and_triggers_have_fields(tmp_path):
    head, _, drives = HOIST.read_text("utf-8").partition("[[drive")
    operation = '[[step]]\nwait = "1 s"\n[[step]]\nlift = "6 ft"\n'
    operation += '[[trigger]]\nname = "overload"\nsignal = "rope.force"\nabove = "3 tf"\ncommands = { brake = 1 }\n'
    (file := tmp_path / "steps.toml").write_text(
        f"{head.partition('[commands]')[0]}{operation}[[drive{drives}", "utf-8"
    )
    subject = Subject(open_file(file))
    assert fields_of(subject)["overload.above"].text == "3 tf"
    scenario = changed(subject, {"step.2.lift": "10 ft", "overload.above": "2 tf"}).scenario
    assert (scenario.steps[1].lift, scenario.triggers[0].above) == pytest.approx((3.048, 2000 * G))


def test_a_typed_load_belongs_to_the_machine_in_every_case(tmp_path):
    page, changes = Page(as_model(tmp_path)), {"load.mass": "2 t", "rope.length": "14 m"}
    for case, load in (("stop lowering", 2000), ("static test", 2500), ("stop lowering", 2000)):
        assert not page.ask(case=case, changes=changes)["refused"]
        scenario = page.run.result.scenario
        assert (page.run.case_name, scenario.element("load").mass) == (case, load)
        assert scenario.element("rope").length == pytest.approx(14, rel=0.1)


def test_a_key_can_be_left_out(page):
    refused = page.ask(changes=dict.fromkeys(("checks.brake_margin", "brake.delay", "brake.torque"), "-"))["refused"]
    assert (list(refused), "is missing" in refused["brake.torque"]) == (["brake.torque"], True)
    assert (page.run.result.scenario.checks.brake_margin, page.run.result.scenario.element("brake").delay) == (None, 0)
    assert b"brake_margin" not in page.download("file")


def test_a_change_of_one_case_waits_for_that_case(tmp_path):
    page, changes = Page(as_model(tmp_path)), {"stop lowering/sample": "7 ms"}
    for case in ("stop lowering", "static test", "stop lowering"):
        assert not page.ask(case=case, changes=changes)["refused"]
        assert (page.run.result.scenario.header.sample == 0.007) == (case == "stop lowering")


def test_a_models_download_is_the_machine_alone(tmp_path):
    page = Page(model := as_model(tmp_path))
    page.ask(case="static test")
    assert page.download("file").decode() == model.read_text("utf-8")
    page.ask(case="static test", changes={"brake.torque": "20 N*m", "static test/sample": "7 ms"})
    note, _, text = page.download("file").decode().partition("\n")
    assert (note[:9], text) == ("# Changed", model.read_text("utf-8").replace("90 lbf*ft", "20 N*m"))


def test_bad_input_keeps_its_last_good_value_and_holds_up_no_other_key(page):
    page.ask(changes={"load.mass": "1 t"})
    run = page.ask(changes={"load.mass": "1 kN", "brake.delay": "40 ms"})
    assert list(run["refused"]) == ["load.mass"]
    assert "Give the mass, not the weight" in run["refused"]["load.mass"]
    scenario = page.run.result.scenario
    assert (scenario.element("load").mass, scenario.element("brake").delay) == (1000, 0.04)


def test_a_refused_change_is_taken_once_another_cures_it(page):
    assert list(page.ask(changes={"load.block_mass": "2 t"})["refused"]) == ["load.block_mass"]
    changes = {"load.block_mass": "2 t", "brake.delay": "late", "load.mass": "2.1 t"}
    assert list(page.ask(changes=changes)["refused"]) == ["brake.delay"]


def test_a_failed_run_passes_nothing(page):
    run = page.ask(changes={"solver.max_steps": "20"})
    assert "The run failed" in run["verdicts"]
    assert "passes" not in run["verdicts"]
    assert not run["summary"]


def test_nothing_typed_makes_it_read_a_file(page, tmp_path):
    (other := tmp_path / "other.csv").write_text("time [s],value\n0,1\n1,1\n")
    keys = ["model", "measurement.file", "commands.motor.csv", "commands.motor", "motor.curve.csv", "motor.curve"]
    before = page.ask()["charts"]
    assert page.ask(changes=dict.fromkeys(keys, str(other)))["charts"] == before
    assert page.run.changes == {}
    table = f"{{ csv = '{other}' }}"
    for field in page.run.fields.values():
        for text in (table, f"[{table}]", f"[[1, {table}]]"):
            if field.kind == "word":
                assert typed_value(field, text) == text
            else:
                with pytest.raises(InputError, match="is not a"):
                    typed_value(field, text)


def test_a_pinned_run_stays_beside_the_next(page):
    page.ask(pin=1)
    shown = page.ask(pin=1, changes={"load.mass": "1 t"})
    pinned, present = next(chart for chart in shown["charts"] if chart["title"] == "Rope force [kN]")["lines"]
    assert (numbers(pinned)[0], numbers(present)[0]) == pytest.approx((1.5 * G, G))
    assert shown["pinned"] == "load.mass 1500 kg"


def test_zooming_brings_every_sample_and_thinning_keeps_the_peak(page):
    def rope(**wish):
        charts = page.ask(changes={"sample": "0.1 ms"}, **wish)["charts"]
        return next(chart for chart in charts if chart["title"] == "Rope force [kN]")["lines"][0]

    whole, time = rope(), numbers(rope(window=(1.0, 1.05)), "x")
    assert len(numbers(whole)) < 2000
    assert numbers(whole).max() == pytest.approx(page.run.result["rope.force"].max() / 1e3, rel=1e-12)
    assert np.sum((time > 0.99995) & (time < 1.05005)) == 501


def test_a_sweep_finds_where_the_margin_is_lost(page):
    asked = Range(key="brake.torque", start="30 N*m", stop="70 N*m", count="5")
    view = page.ask(view="sweep", sweep=asked)
    use = next(line for line in view["charts"][0]["lines"] if line["label"] == "hoist: holding margin")
    assert numbers(use) == pytest.approx(100 * 2 * (1500 * G * 0.1 / 50 * 0.9) / np.arange(30, 71, 10))
    assert "holding margin" in view["sheets"]
    bad = page.ask(view="sweep", sweep=asked.model_copy(update={"stop": "70 m"}))
    assert bad["problem"].startswith('to: "70 m"')


def test_the_tip_of_a_slewing_crane_goes_round_its_radius():
    page = Page(SLEW)
    tip = next(line for line in page.ask(view="path")["charts"][0]["lines"] if line["label"] == "tip")
    assert np.hypot(numbers(tip, "x"), numbers(tip)) == pytest.approx(page.run.result.scenario.element("jib").radius)


def test_a_recording_in_volts_is_scaled_on_the_page_which_shows_its_warnings():
    heard = queue.Queue()
    conversation = Conversation(Files(HOIST), Drafts(HOIST), heard.put)

    def view(**recording):
        conversation.receive(Request(view="measurement", recording=Recording(**recording)).model_dump_json())
        return next(
            message for message in iter(lambda: heard.get(timeout=90), None) if {"view", "problem"} & set(message)
        )["view"]

    conversation.receive(b"cell.csv\ntime [s];Cell [V]\n0;7\n0,04;7\n0,08;7\n")
    assert [column["label"] for column in view(name="cell.csv")["recording"]["columns"]] == ["Cell"]
    refused = view(name="cell.csv", columns={"Cell": {"signal": "rope.force"}})["problem"]
    assert ('in the field "scale"' in refused, "--set" in refused, refused.startswith("cell.csv")) == (
        True,
        False,
        True,
    )
    scaled = view(name="cell.csv", columns={"Cell": {"signal": "rope.force", "scale": "2 kN/V"}})
    assert numbers(scaled["charts"][1]["lines"][0]) == pytest.approx(1500 * G - 14_000)
    assert "does not cover" in scaled["problem"]
    removed = view()
    conversation.close()
    assert (removed["charts"], removed["problem"]) == ([], "")


@pytest.fixture
def folder(tmp_path):
    """A scenario that names a model and a recording."""
    (folder := tmp_path / "own").mkdir()
    head, _, drives = HOIST.read_text("utf-8").partition("[[drive")
    (folder / "model.toml").write_text(f"[[drive{drives}", "utf-8")
    (folder / "log.csv").write_text("time [s],lever,shoes\n0,0,1\n0.1,0,1\n0.1,1,0\n2,1,0\n")
    commands = '[commands]\nmotor = { csv = "log.csv", column = "lever" }\nbrake = { measured = "shoes" }\n'
    (folder / "lift.toml").write_text(
        f'model = "model.toml"\n{head.partition("[commands]")[0]}{commands}[measurement]\nfile = "log.csv"\n', "utf-8"
    )
    return folder


def test_the_downloads_stand_alone(folder, tmp_path):
    page = Page(folder / "lift.toml")
    page.ask(changes={"load.mass": "2000 lb"})
    (tmp_path / "lift.toml").write_bytes(page.download("file"))
    (tmp_path / "lift.h5").write_bytes(page.download("result"))
    shutil.rmtree(folder)
    assert 'mass = "2000 lb"' in (tmp_path / "lift.toml").read_text("utf-8")
    again = cranedyn.simulate(cranedyn.load(tmp_path / "lift.toml", {"solver.engine": "compiled"}))
    assert again["load.height.final"] > 0.3
    assert np.array_equal(again["rope.force"], cranedyn.read_result(tmp_path / "lift.h5")["rope.force"])


def test_a_chosen_file_gets_the_files_that_it_names_from_the_user_only(folder):
    chosen = {}
    for name, missing in (("lift.toml", "model.toml"), ("model.toml", "log.csv")):
        chosen[name] = folder / name
        with pytest.raises(MissingFile, match=f'names the file "{missing}"'):
            uploaded_source(chosen)
    source, recording = uploaded_source(chosen | {"log.csv": folder / "log.csv"})
    assert (source.name, recording) == ("lift.toml", "log.csv")
    page = Page(None)
    page.ask(source=source)
    assert page.run.result["load.height.final"] > 0.3
    for source in (
        Source(kind="text", text=(folder / "lift.toml").read_text("utf-8")),
        Source(kind="bundled", name=str(HOIST)),
    ):
        with pytest.raises(InputError, match=r"reads no path|no such file"):
            page.ask(source=source)


def test_a_drawn_curve_is_the_signal_to_a_pixel_and_keeps_its_extremes():
    page = Page(HOIST)
    charts = page.ask(changes={"sample": "2 ms"})["charts"]
    result = page.run.result
    for line in (line for chart in charts for line in chart["lines"]):
        signal, drawn = result[line["label"]], numbers(line)
        scaled = signal * np.abs(drawn).max() / np.abs(signal).max()
        assert (drawn.min(), drawn.max()) == pytest.approx((scaled.min(), scaled.max()))
        assert np.abs(np.interp(result.time, numbers(line, "x"), drawn) - scaled).max() <= np.ptp(scaled) / 500
        assert len(drawn) < len(signal)
