from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import cranedyn
from cranedyn.elements.rigging.load import Load
from cranedyn.elements.rigging.rope import Rope
from cranedyn.plots.animation import views
from cranedyn.plots.balances import amplitude_spectrum, energy
from cranedyn.plots.chart import Axis, Chart, Line, bars
from cranedyn.plots.histories import main_panels, overview
from cranedyn.plots.marks import run_marks
from cranedyn.plots.style import axis_label, chart_figure, style_of, thinned
from cranedyn.plots.sweeps import sweep_figure
from cranedyn.report.tree import chain_boxes
from cranedyn.scenario.loader import from_document
from machines import CASES, DRUM, HOIST, SCENARIOS, changed, inertia, run, scenario


def test_the_overview_draws_the_signals_in_its_units_and_marks_the_events():
    result = run(HOIST)
    figure = overview(result)
    (panel,) = [axes for axes in figure.axes if axes.get_ylabel() == "Rope force [kN]"]
    assert panel.lines[0].get_ydata() == pytest.approx(result["rope.force"] / 1e3)
    assert "2.000 s brake closes" in figure.get_supxlabel()


def test_a_sweep_has_a_line_for_each_value_of_the_other_key_or_a_map():
    values = {
        "duration": "0.1 s",
        "sweep.load.mass": ["1 t", "2 t"],
        "sweep.drum.rope_position": {"from": 0.1, "to": 0.9, "count": 5},
    }
    result = cranedyn.simulate(changed(DRUM, values | {"figure.y": "drum.friction_torque.final"}))
    expected = result["drum.friction_torque.final"].reshape(2, 5)
    assert np.array([line.get_ydata() for line in sweep_figure(result).axes[0].lines]) == pytest.approx(expected)
    mapped = sweep_figure(result, result.scenario.figure.model_copy(update={"kind": "map"}))
    assert np.asarray(mapped.axes[0].collections[0].get_array()) == pytest.approx(expected.T)


def test_columns_are_drawn_where_they_are_asked_for_or_else_get_a_warning():
    choices = {"sweep.drum.bearings.rotating": ["inner", "outer"], "sweep.signals": ["rope.force"]}
    numbers = {"sweep.load.mass": ["1 t", "2 t"], "sweep.drum.rope_position": [0.2, 0.5], "figure.kind": "map"}
    asked = {"duration": "0.1 s", "figure.columns": "drum.bearings.rotating"}
    first, second, *_ = sweep_figure(cranedyn.simulate(changed(DRUM, asked | choices))).axes
    assert (first.get_title("left"), second.get_title("left")) == ("rotating: inner", "rotating: outer")
    with pytest.warns(cranedyn.InputWarning, match="columns: has no effect"):
        sweep_figure(cranedyn.simulate(changed(DRUM, asked | numbers | {"figure.columns": "load.mass"})))


def test_dollars_and_underscores_stay_text(cli, tmp_path):
    document = cranedyn.load(DRUM).document() | {"title": r"$5 to $\nonsense{ 起重机"}
    document["drive"]["hoist"][1]["name"] = "_$a^$"
    cranedyn.write_result(run(from_document(document)), "a.h5")
    cli("plot", "a.h5", "-o", "a.svg")
    assert "_$a^$.force" in (tmp_path / "a.svg").read_text(encoding="utf-8")


def test_every_kind_and_format(cli, tmp_path):
    cranedyn.write_result(run(SCENARIOS / "slew_hydraulic.toml", {"duration": "1.5 s", "sample": "50 ms"}), "a.h5")
    for kind, name, start in (
        ("path", "a.png", b"\x89PNG"),
        ("ring", "a.pdf", b"%PDF"),
        ("spectra", "a.svg", b"<?xml"),
        ("energy", "b.PNG", b"\x89PNG"),
    ):
        cli("plot", "a.h5", "--kind", kind, "-o", name)
        assert (tmp_path / name).read_bytes().startswith(start)
    cli("plot", "a.h5", "-o", "a.gif")
    with Image.open(tmp_path / "a.gif") as animation:
        assert animation.n_frames > 10
    cli("plot", "a.h5", "a.h5", "--signals", "jib.speed,ring.moment")
    assert (tmp_path / "a_compared.png").exists()
    assert 'Did you mean "jib.speed"' in cli("plot", "a.h5", "--signals", "jib.sped", status=2).err
    assert ".png, .svg or .pdf" in cli("plot", "a.h5", "-o", "a.doc", status=2).err


def test_a_sine_s_spectrum_has_its_amplitude_at_its_frequency():
    time = np.arange(4000) * 1e-3
    frequencies, amplitudes = amplitude_spectrum(time, 7 + 3 * np.sin(2 * np.pi * 12.3 * time))
    assert (frequencies[amplitudes.argmax()], amplitudes.max()) == pytest.approx((12.3, 3), rel=0.01)


def test_thinning_keeps_a_lone_spike():
    values = np.zeros(1_000_000)
    values[123_457] = 1
    time, kept = thinned(np.arange(len(values)), values)
    assert (len(kept) <= 20_002, time[kept.argmax()]) == (True, 123_457)


def test_an_axis_does_not_magnify_rounding_noise():
    time, noise = np.linspace(0, 1, 50), np.random.default_rng(1).normal(size=50)
    weight = Chart(Axis("Force", "N"), [Line("", time, 98_000 + 1e-3 * noise)]).scales()[1]
    rest = Chart(Axis("Torque", "N*m"), [Line("", time, 1e-9 * noise)]).scales()[1]
    assert (weight.text, weight.high - weight.low > 0.98, rest.high - rest.low > 0.1) == ("Force [kN]", True, True)


def test_the_released_helpers_scale_an_axis_and_tell_many_lines_apart():
    assert axis_label("Force", "N", [0, 98_000]) == (1e-3, "Force [kN]")
    assert len({tuple(style_of(at).values()) for at in range(32)}) == 32


def test_a_swept_key_fills_its_axis_however_small_its_range():
    clearances = Line("", np.array([10e-6, 20e-6]), np.ones(2))
    across = Chart(Axis("Force", "N"), [clearances], Axis("clearance", "m", exact=True)).scales()[0]
    assert (across.text, across.low, across.high) == ("clearance [mm]", pytest.approx(0.0096), pytest.approx(0.0204))


def test_bars_have_their_area_and_a_shared_axis_holds_every_panel():
    heights = np.array([3.0, 5.0])
    wide, narrow = (Chart(Axis("n"), [bars("", x, heights, 0.5)]) for x in (np.array([0.0, 9]), np.array([4.0, 5])))
    above, below = chart_figure("", [wide, narrow], 1, (4, 2), sharex="col").axes
    x, y = above.patches[0].get_xy().T
    assert np.sum(np.diff(x) * y[1:]) == pytest.approx(0.5 * heights.sum())
    assert below.get_xlim() == pytest.approx((-0.25, 9.25))


def test_a_run_without_losses_has_an_energy_plot():
    history, losses = energy(run(scenario(inertia(2)), {"rotor.speed": "8 rad/s"})).axes
    assert (history.lines[2].get_ydata(), len(losses.patches[0].get_xy())) == (pytest.approx(64), 0)


def test_marks_follow_an_events_kind_and_not_its_wording():
    result = run(HOIST)
    reworded = replace(result, events=[event._replace(event="does something") for event in result.events])
    assert run_marks(reworded).marks == run_marks(result).marks
    assert len(run_marks(result).marks) > 2


def test_an_element_that_declares_nothing_gets_a_panel_and_a_box(monkeypatch):
    result = run(HOIST)
    monkeypatch.setattr(Rope, "plotted", {})
    monkeypatch.setattr(Load, "main_values", ())
    assert ["rope.force"] in [panel.signals for panel in main_panels(result)]
    assert chain_boxes(result.scenario.machine, "hoist")[-1].facts == ["mass 10 t"]


def test_an_element_may_name_a_panel_of_its_own(monkeypatch):
    monkeypatch.setattr(Rope, "plotted", {"stretch": "rope_stretch"})
    assert main_panels(run(HOIST))[-1][:2] == ("Rope stretch", ["rope.stretch"])


def test_the_animation_keeps_the_lengths_of_the_boom_and_of_both_ropes():
    luffing = run(CASES / "luffing_while_slewing/scenario.toml")
    pin, tip = list(views(luffing))[1].structure
    assert abs(tip - pin) == pytest.approx(luffing.scenario.element("boom").length)
    assert np.angle(tip - pin) == pytest.approx(luffing["boom.angle"])
    slung = run(CASES / "block_and_sling/scenario.toml")
    ((*_, rigging),) = views(slung)
    assert abs(np.diff(rigging, axis=0)) == pytest.approx(np.array([slung["rope.length"], slung["sling.length"]]))
