"""Print pip constraints that hold each dependency to the oldest release series declared."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text())["project"]
extras = [project["optional-dependencies"][name] for name in ("osm", "gis", "excel", "cluster")]
for requirements in (project["dependencies"], *extras):
    for requirement in requirements:
        name, version = re.match(r"([\w-]+).*?>=([\d.]+)", requirement).groups()
        print(f"{name}=={version}.*")
