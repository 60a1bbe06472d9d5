"""Step through a run in a notebook."""

import io
from typing import Any

import numpy as np

from ..errors import import_extra
from . import canvas
from .canvas import Drawable
from .sets import active_sets

STOPS = 500


def slider(run: Drawable) -> Any:
    """A widget for a notebook, which draws `active_sets` at each event, or at 500 of them.

    Parameters
    ----------
    run
        A report, a certificate, a worst case or a counterexample.

    Returns
    -------
    ipywidgets.Widget

    Raises
    ------
    MissingExtraError
        Without the extra `jupyter`.
    InputError
        If the certificate has no run that grows sets.

    Examples
    --------
    >>> import mpmd_lp as mp
    >>> report = mp.certify(mp.random_instance(pairs=3, seed=1))
    >>> widget = mp.plots.slider(report)
    """
    widgets = import_extra("ipywidgets", "jupyter")
    from matplotlib.figure import Figure

    facts = canvas.facts_of(run, history_for="slider")
    ticks = np.unique(facts.born)
    times = [
        facts.value(each)
        for each in ticks[np.unique(np.linspace(0, len(ticks) - 1, STOPS).astype(int))]
    ]
    control = widgets.IntSlider(max=len(times) - 1, description="event", continuous_update=False)
    image = widgets.Image(format="png", layout={"max_width": "640px"})

    def draw(_: Any = None) -> None:
        figure, picture = Figure(figsize=(6.4, 4.6), layout="constrained"), io.BytesIO()
        active_sets(run, times[control.value], figure.subplots())
        figure.savefig(picture, format="png")
        image.value = picture.getvalue()

    control.observe(draw, "value")
    draw()
    return widgets.VBox([control, image])
