"""How much does the arc of the pin's contact change the K of a C(T)?"""

import numpy as np
from common import QUICK, markdown, panels, publish

import fekcal

alphas = [0.2, 0.3] if QUICK else [0.2, 0.25, 0.3, 0.35, 0.4, 0.5, 0.6]
standard, axes, rows = fekcal.calibration("ct", source="ct-k-e399").value("KI", alphas), panels(1), []
for arc in (40, 180) if QUICK else (10, 40, 90, 135, 180):
    solved = fekcal.solve(fekcal.geometry("ct", pin_arc=arc), alphas, quantities=["KI"])
    excess = 100 * (np.array([solution.values["KI"] for solution in solved]) / standard - 1)
    axes.plot(alphas, excess, "o-", label=f"{arc}°")
    rows.append([f"{arc}°", *(f"{value:+.2f}%" for value in excess)])
axes.set(xlabel="a/W", ylabel="K above the E399 expression, %")
axes.legend(title="contact")
publish("pin_contact", markdown(("contact", *(f"a/W = {alpha}" for alpha in alphas)), rows), axes)
