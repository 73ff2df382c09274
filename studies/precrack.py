"""How long must a precrack be before the notch stops mattering?"""

import numpy as np
from common import QUICK, markdown, panels, publish

import fekcal

lengths = np.geomspace(0.002, 0.2, 3 if QUICK else 21)
slit, axes, rows = fekcal.calibration("ct").value("KI", 0.5), panels(1), []
for height, angle in [(0.0625, 60)] if QUICK else [(0.02, 60), (0.0625, 30), (0.0625, 60), (0.1, 60), (0.1, 90)]:
    notched = (
        fekcal.geometry("ct", notch_height=height, notch_length=0.5 - length, notch_angle=angle) for length in lengths
    )
    change = np.array(
        [fekcal.solve(each, 0.5, quantities=["KI"], tol=1e-5).values["KI"] / slit - 1 for each in notched]
    )
    axes.semilogx(lengths, 100 * change, label=f"height {height} W, {angle}°")
    settled = (
        next((f"{x:.3f} W" for n, x in enumerate(lengths) if np.all(np.abs(change[n:]) < limit)), "over 0.2 W")
        for limit in (0.01, 0.001)
    )
    rows.append([f"{height} W", f"{angle}°", *settled])
axes.set(xlabel="precrack length / W", ylabel="K against a slit's, %")
axes.legend()
publish("precrack", markdown(("notch height", "angle", "within 1% from", "within 0.1% from"), rows), axes)
