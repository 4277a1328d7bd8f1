"""A scenario's input as tables in engineers' units, so that the user can see how the file was read."""

from cranedyn.analysis.timeline import trigger_text
from cranedyn.description.commands import Command
from cranedyn.description.steps import Step
from cranedyn.description.sweep import Axis
from cranedyn.elements.spec import Quantity, Spec, annotations, field_names
from cranedyn.results.display import Sheet, quantity
from cranedyn.scenario.scenario import Scenario
from cranedyn.scenario.triggers import Trigger, command_key

_MOST_LISTED = 8


def input_sheets(scenario: Scenario) -> list[Sheet]:
    """The drives, then the rest of the scenario. Keys at their defaults are left out."""
    machine, sheets = scenario.machine, []
    for name, span in (machine.lists or machine.drives).items():
        title = f"Drive {name}" if name in machine.drives else f"Branch {name} of {machine.drive_of(span[0])}"
        elements = machine.elements[span.start : span.stop]
        rows = [[part.name, part.type, describe(part, skip=("name", "type", "copy_of"))] for part in elements]
        sheets.append(Sheet(title, ["Element", "Type", "Keys"], rows))
    sheets += nameplate_sheets(scenario)
    rest = Sheet("Scenario", [])
    if scenario.duration is not None:
        duration, sample = quantity(scenario.duration, "s", 6), quantity(scenario.header.sample, "s", 6)
        rest.rows.append(["duration", f"{duration}, sampled every {sample}"])
    for (index, channel), command in scenario.commands.items():
        rest.rows.append([f"{channel} of {machine.elements[index].name}", _command(command)])
    for index, values in scenario.initial.items():
        rest.rows.append([f"initial {machine.elements[index].name}", describe(values)])
    if scenario.steady:
        rest.rows.append(["initial", "steady running"])
    rest.rows += [[f"step {number}", _step(step)] for number, step in enumerate(scenario.steps, 1)]
    rest.rows += [[f"trigger {trigger.name}", _trigger(scenario, trigger)] for trigger in scenario.triggers]
    rest.rows += [[name, text] for name in ("site", "solver", "checks") if (text := describe(getattr(scenario, name)))]
    if sweep := scenario.sweep:
        sampling = sweep.sampling
        drawn = "" if sampling.method == "grid" else f", {sampling.method} with seed {sampling.seed:.0f}"
        rest.rows.append(["sweep", f"{len(sweep)} cases{drawn}"])
        rest.rows += [[f"  {axis.target.key}", _axis(axis)] for axis in sweep.axes]
    return [*sheets, rest] if rest.rows else sheets


def nameplate_sheets(scenario: Scenario) -> list[Sheet]:
    """How well each motor's circuit or curve meets its nameplate."""
    sheets = []
    for motor in (source for drive in scenario.drives.values() for source in drive.sources.values()):
        if motor.torque_model:
            title = f"{motor.name}: its {motor.torque_model} against its nameplate"
            sheet = Sheet(title, ["", "Stated", "Found", "Off by"])
            for name, unit, stated, found in motor.agreement():
                sheet.add(name.capitalize(), unit, float(stated), float(found), quantity(found / stated - 1, "%", 2))
            sheets.append(sheet)
    return sheets


def describe(spec: Spec, skip: tuple[str, ...] = ()) -> str:
    """A table's keys in one line."""
    parts = []
    for key, name in field_names(type(spec)).items():
        info, value = type(spec).model_fields[name], getattr(spec, name)
        # A motor's kind and a friction law are shown even at their defaults. A plain gear's kind is not.
        always = key in ("kind", "law") and value != "spur"
        if key not in skip and value is not None and (value != info.default or always):
            marks = [mark for mark in (*info.metadata, *annotations(info.annotation)) if isinstance(mark, Quantity)]
            parts.append(f"{key} {_value(value, [mark.dimension.unit for mark in marks])}")
    return ", ".join(parts)


def _value(value: object, units: list[str]) -> str:
    if isinstance(value, Spec):
        return f"({describe(value)})"
    if isinstance(value, tuple):
        pair = len(units) > 1 and not isinstance(value[0], tuple)
        return f"[{_listed([_value(entry, units[at:] if pair else units) for at, entry in enumerate(value)])}]"
    return quantity(value, units[0], 6) if isinstance(value, float) and units else str(value).lower()


def _listed(texts: list[str], count: int | None = None) -> str:
    count = count or len(texts)
    return ", ".join(texts if count <= _MOST_LISTED else [*texts[:_MOST_LISTED], f"… ({count} in all)"])


def _command(command: Command) -> str:
    unit = command.dimension.unit
    if command.sine:
        text = f"sine of {quantity(command.sine.amplitude, unit, 6)}, {describe(command.sine, skip=('amplitude',))}"
    elif len(command.times) == 1:
        text = quantity(command.values[0], unit, 6)
    else:
        points = zip(command.times[:_MOST_LISTED], command.values, strict=False)
        text = _listed([f"{quantity(v, unit, 6)} at {quantity(t, 's', 6)}" for t, v in points], len(command.times))
    return text + (f"; shaper: {describe(command.shaper)}" if command.shaper else "")


def _step(step: Step) -> str:
    keys = describe(step, skip=(step.action,))
    return f"{step.text()}; {keys}" if keys else step.text()


def _trigger(scenario: Scenario, trigger: Trigger) -> str:
    commands = (
        f"{command_key(scenario.machine, index, channel)} = {_command(command)}"
        for (index, channel), command in trigger.commands.items()
    )
    delay = f"after {quantity(trigger.delay, 's', 6)}, " if trigger.delay else ""
    return f"{trigger_text(trigger)}: {delay}{', '.join(commands) or 'it commands nothing'}"


def _axis(axis: Axis) -> str:
    unit = axis.target.quantity.dimension.unit if axis.target.quantity else None
    if axis.shape == "list":
        texts = [str(value) if unit is None else quantity(value, unit, 6) for value in axis.values[:_MOST_LISTED]]
        return _listed(texts, len(axis.values))
    first, second = (quantity(bound, unit or "", 6, max(map(abs, axis.bounds))) for bound in axis.bounds)
    if axis.shape == "normal":
        return f"normal, mean {first}, standard deviation {second}"
    count = "" if axis.values is None else f", {len(axis.values)} values"
    return f"{first} to {second}{count}" + (", log" if axis.shape == "log" else "")
