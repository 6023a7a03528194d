#!/usr/bin/env bash
# Runs a short plan on a simulated robot, and prints the report.
set -euo pipefail
export LEEWAY_ROBOT_TOKEN=the-token-of-this-test
echo '{"dt": 0.3, "steps": 2, "agents": [{"name": "rover", "model": "dubins", "start": {}}]}' >run.json
cat >run.toml <<'END'
[safety]
pose_timeout = 30
command_lifetime = 30
[[robots]]
name = "rover"
driver = "json"
radius = 0.1
lead = 0.3
limits = { speed = [-1, 1], turn_rate = [-2, 2] }
END
leeway solve run.json -o run-plan.json >&2
: >notes
leeway run run-plan.json --lab run.toml --port 0 --wait 60 --yes --json 2>>notes &
run=$!
until url=$(sed -n 's/^Robots connect to //p' notes) && [ -n "$url" ]; do
  kill -0 "$run"
  sleep 0.1
done
leeway sim run.json --url "$url" >&2 &
sim=$!
trap 'kill "$sim" || true' EXIT
wait "$run"
