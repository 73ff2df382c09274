"""Can the opening on the load line stand for the displacement of the pins?"""

import numpy as np
from common import markdown, panels, publish

import fekcal

curve, alpha, axes = fekcal.calibration("ct"), np.linspace(0.2, 0.9, 141), panels(1)
gaps = {
    "load_line against load_point": curve.value("load_line", alpha) / curve.value("load_point", alpha) - 1,
    "K from load_line's slope": np.sqrt(curve.slope("load_line", alpha) / 2) / curve.value("KI", alpha) - 1,
    "K from load_point's slope": np.sqrt(curve.slope("load_point", alpha) / 2) / curve.value("KI", alpha) - 1,
}
for label, gap in gaps.items():
    axes.plot(alpha, 100 * gap, label=label)
axes.set(xlabel="a/W", ylabel="difference, %")
axes.legend()
rows = ([f"{alpha[n]:.1f}", *(f"{gap[n]:+.2%}" for gap in gaps.values())] for n in (0, 20, 40, 60, 100))
publish("load_line", markdown(("a/W", *gaps), rows), axes)
