"""Validates the frozen samples, and a spoiled copy of each, against the published schemas."""

import json
import tomllib
from pathlib import Path

from jsonschema import Draft202012Validator

samples = Path("native/tests/lab/samples")


def validator(name):
    return Draft202012Validator(json.loads(Path(f"schemas/{name}.schema.json").read_text()))


lab = tomllib.loads((samples / "lab-1.toml").read_text("utf-8"))
validator("lab").validate(lab)
validator("lab").validate(tomllib.loads((samples / "lab-1-identified.toml").read_text("utf-8")))
validator("lab").validate(tomllib.loads((samples / "lab-1-work.toml").read_text("utf-8")))
assert not validator("lab").is_valid({**lab, "robot": []})

for line in "".join(file.read_text() for file in samples.glob("robot-*.jsonl")).splitlines():
    validator("robot-messages").validate(json.loads(line))
    assert not validator("robot-messages").is_valid({**json.loads(line), "type": "dance"})
for line in (samples / "api-requests-1.jsonl").read_text().splitlines():
    request = {key: value for key, value in json.loads(line).items() if key != "id"}
    validator("api-messages").validate(request)
