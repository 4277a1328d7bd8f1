import pytest

pytest.importorskip("bokeh", reason="the explorer's tests need the extra cranedyn[explore]")
