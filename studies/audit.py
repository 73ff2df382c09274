"""Which published expressions keep their claims?"""

from common import markdown, publish

import fekcal
from fekcal.report import verdicts

checks = fekcal.verify()
counts = ", ".join(
    f"{sum(check.verdict == each for check in checks)} {each}" for each in ("holds", "exceeds", "undecided", "no-claim")
)
rows = ([check.geometry, *(cell.replace("*", r"\*") for cell in verdicts.row(check))] for check in checks)
table = f"{len(checks)} expressions: {counts}.\n\n{markdown(('geometry', *verdicts.HEADER), rows)}"
remarks = "\n".join(f"- {remark}" for remark in verdicts.claim_remarks(checks))
publish("audit", f"{table}\n\n{remarks}", page="audit.md")
