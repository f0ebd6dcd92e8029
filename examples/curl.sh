#!/bin/sh
# Creates a radar track, sends it five plots, of which the last is false, and asks for a forecast.
# Usage: sh curl.sh [URL]
set -eu
url=${1:-http://127.0.0.1:8000}

call() {
  path=$1
  shift
  curl --silent --show-error --fail-with-body -H 'Content-Type: application/json' "$@" "$url$path"
  echo
}

call /v1/tracks -d '{"id": "curl-1", "sensor": {"type": "radar", "range_std": 50, "bearing_std": 0.15}}'

# An array is applied whole or not at all.
call '/v1/tracks/curl-1/measurements?detail=brief' -d '[
  {"time": 0, "range": 9000, "bearing": 45.0},
  {"time": 4, "range": 9410, "bearing": 45.1},
  {"time": 8, "range": 9790, "bearing": 44.9},
  {"time": 12, "range": 10205, "bearing": 45.0}
]'

# This one answers "status": "outlier", and the track stays on course.
call '/v1/tracks/curl-1/measurements?detail=brief' -d '{"time": 16, "range": 15000, "bearing": 60}'

call '/v1/tracks/curl-1/forecast?time=30&detail=brief'

call /v1/tracks/curl-1 -X DELETE
