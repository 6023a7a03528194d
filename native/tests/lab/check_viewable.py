"""Checks that a run log has what viewers need: an index, plain schemas, and something to draw."""

import json
import sys

from mcap.reader import SeekingReader


def assert_plain(schema, inside_array=False):
    assert not {"oneOf", "anyOf", "allOf", "$ref"} & schema.keys(), schema
    assert schema["type"] in ("object", "array", "string", "number", "integer", "boolean"), schema
    if schema["type"] == "object":
        for field in schema["properties"].values():
            assert_plain(field)
    elif schema["type"] == "array":
        assert not inside_array
        assert_plain(schema["items"], inside_array=True)


with open(sys.argv[1], "rb") as file:
    reader = SeekingReader(file, validate_crcs=True)
    summary = reader.get_summary()
    assert summary.chunk_indexes
    for schema in summary.schemas.values():
        assert_plain(json.loads(schema.data))
    drawn = {
        entity["id"]
        for schema, _, message in reader.iter_messages()
        if schema.name == "foxglove.SceneUpdate"
        for entity in json.loads(message.data)["entities"]
        if entity["lines"]
    }
    assert {"rover", "drone", "path of rover", "tube of drone"} <= drawn, drawn
