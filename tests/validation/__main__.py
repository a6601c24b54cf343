"""Run `python -m tests.validation [--all] > docs/validation.md` from the project's root."""

import sys

from tests.validation.page import page

sys.stdout.reconfigure(encoding="utf-8")
print(page(every_value="--all" in sys.argv))
