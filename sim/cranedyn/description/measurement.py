"""`[measurement]`: the recording that a scenario is held against."""

from cranedyn.elements.spec import Spec, key


class Measurement(Spec):
    """`[measurement]`: the recording that `compare`, `fit` and `plot` hold the run against."""

    file: str | None = key("the recording's path, from this file", None)
