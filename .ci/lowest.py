"""Prints each run-time dependency of pyproject.toml, pinned to its lower bound."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
for requirement in project["dependencies"]:
    bound = re.match(r"([\w.-]+)(?:\[.*\])?\s*>=\s*([\w.]+)", requirement)
    if not bound:
        sys.exit(f"pyproject.toml: {requirement!r} needs a lower bound, as in 'name>=1.2'")
    sys.stdout.write(f"{bound[1]}=={bound[2]}\n")
