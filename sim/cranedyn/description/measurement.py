"""`[measurement]`: the recording that a scenario is held against."""

from collections.abc import Iterator, Mapping

from pydantic import Field

from cranedyn.description.conversion import Reading
from cranedyn.description.readings import Instant, RecordingKeys
from cranedyn.elements.spec import Rule, field_names, key
from cranedyn.errors import InputError, located, quoted
from cranedyn.files.documents import Document, matching, plain_key, table


class MeasuredSignal(Reading):
    """One entry of `[measurement.signals]`. The signal is sign·gain·scale·(number − zero) + offset."""

    shift: Instant = key("what is added to this signal's times, besides the measurement's `shift`", 0.0)


class Measurement(RecordingKeys):
    """`[measurement]`: the recording that `compare`, `fit` and `plot` hold the run against."""

    shift: Instant = key("what is added to the measured signals' times, but not to the commands'", 0.0)
    window: tuple[Instant, Instant] | None = key("from and to which time of the run to compare; by default all", None)
    signals: dict[str, MeasuredSignal] = Field(
        default_factory=dict, description="by signal, its column's name or a table of how to read it"
    )

    @classmethod
    def prepare(cls, keys: Document) -> Document:
        if "window" in keys and not isinstance(keys["window"], list | tuple):
            keys["window"] = [0, keys["window"]]
        if "window" in keys and len(keys["window"]) != 2:
            raise InputError('window: needs two times. Write it like ["0.5 s", "2 s"].')
        with located("signals"):
            entries = _by_signal(keys.get("signals", {}))
            keys["signals"] = {}
            for name, entry in entries.items():
                with located(name):
                    keys["signals"][name] = MeasuredSignal.parse(entry).enforce()
        return super().prepare(keys)

    def rules(self) -> Iterator[Rule]:
        if self.window:
            yield Rule(self.window[1] <= self.window[0], "window", "does not end after it starts. Swap its times.")

    def document(self) -> Document:
        """Without the defaults, so that a scenario with no measurement has no such table."""
        return self.model_dump(mode="json", exclude_defaults=True, by_alias=True)

    def with_keys(self, values: Mapping[str, object]) -> "Measurement":
        """Return a copy with keys changed as by `--set`, such as {"measurement.shift": "20 ms"}."""
        keys = self.document()
        for name, value in values.items():
            owner, *path = name.split(".")
            with located(f"override {name}"):
                if plain_key(owner) != "measurement" or not path:
                    raise InputError("is no key of [measurement]. Run the scenario again to change it.")
                keys = assigned(keys, path, value)
        with located("measurement"):
            return Measurement.parse(keys).enforce()


def assigned(raw: object, path: list[str], value: object) -> Document:
    """Return the table with one key set: `shift`, `rope.force` for a column, or `rope.force.scale`, with or without
    `signals.` before those."""
    keys = table(raw)
    if len(path) == 1:
        if plain_key(path[0]) in set(field_names(MeasuredSignal)) - set(field_names(Measurement)):
            raise InputError(f"belongs to a signal. Name that too, like measurement.rope.force.{path[0]}.")
        name = matching(path[0], field_names(Measurement), "key")
        rivals = {other for group in Measurement.alternatives if name in group for other in group}
        return {other: entry for other, entry in keys.items() if other not in rivals} | {name: value}
    path = path[plain_key(path[0]) == "signals" :]
    if len(path) not in (2, 3):
        raise InputError("is not a key. Write one like measurement.shift or measurement.rope.force.scale.")
    signals = _by_signal(keys.get("signals", {}))
    signal = next((name for name in signals if plain_key(name) == plain_key(".".join(path[:2]))), ".".join(path[:2]))
    change = {path[2]: value} if path[2:] else value if isinstance(value, Mapping) else {"column": value}
    return keys | {"signals": signals | {signal: signals.get(signal, {}) | table(change, field_names(MeasuredSignal))}}


def _by_signal(raw: object) -> dict[str, Document]:
    """Return each signal's keys. TOML nests `rope.force = ...` where the name is not in quotes."""
    if not isinstance(raw, Mapping):
        raise InputError(f'{quoted(raw)} is not a table. Write it like {{ "rope.force" = "Force" }}.')
    found = {}
    for name, entry in raw.items():
        if "." not in name and not isinstance(entry, Mapping):
            raise InputError(f'{quoted(name)} is not a signal. Write one like "rope.force" = "Force".')
        inner = {name: entry} if "." in name else {f"{name}.{part}": keys for part, keys in entry.items()}
        for signal, keys in inner.items():
            found[signal] = table(keys) if isinstance(keys, Mapping) else {"column": keys}
    return found
