"""Summarises a run log with the MCAP project's own reader, checking each message's schema."""

import collections
import json
import struct
import sys

import jsonschema
from mcap.exceptions import EndOfFile
from mcap.reader import NonSeekingReader

summary = {"topics": collections.Counter(), "events": [], "stop": None, "whole": True}
validators = {}
with open(sys.argv[1], "rb") as file:
    try:
        for schema, channel, message in NonSeekingReader(file).iter_messages(log_time_order=False):
            content = json.loads(message.data)
            if channel.topic not in validators:
                validators[channel.topic] = jsonschema.Draft7Validator(json.loads(schema.data))
            validators[channel.topic].validate(content)
            summary["topics"][channel.topic] += 1
            if channel.topic == "/leeway/event":
                summary["events"].append(content["event"])
                summary["stop"] = content.get("message", summary["stop"])
    except (EndOfFile, struct.error, json.JSONDecodeError):
        summary["whole"] = False
print(json.dumps(summary))
