"""Validates the frozen samples, and a spoiled copy of each, against the published schemas."""

import json
import tomllib
from pathlib import Path

from jsonschema import Draft202012Validator

samples = Path("native/tests/lab/samples")


def validator(name):
    return Draft202012Validator(json.loads(Path(f"schemas/{name}.schema.json").read_text()))


def messages(pattern: str) -> list[dict[str, object]]:
    lines = "".join(file.read_text() for file in samples.glob(pattern)).splitlines()
    assert lines, pattern
    return [json.loads(line) for line in lines]


labs = [tomllib.loads(file.read_text("utf-8")) for file in samples.glob("lab-*.toml")]
assert len(labs) >= 4
for lab in labs:
    validator("lab").validate(lab)
    assert not validator("lab").is_valid({**lab, "robot": []})

requests = messages("api-requests-*.jsonl")
for request in requests:
    del request["id"]
for name, frozen in [
    ("robot-messages", messages("robot-*.jsonl")),
    ("api-messages", requests + messages("api-answers-*.jsonl") + messages("api-events-*.jsonl")),
]:
    for message in frozen:
        validator(name).validate(message)
        assert not validator(name).is_valid({**message, "type": "dance"})
