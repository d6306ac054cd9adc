// One row for each run of evenly spaced images.
MATCH (n:OecGroup {scenario: $id})
WHERE n.number >= 0 AND n.capture_count IS NOT NULL
UNWIND range(0, size(n.capture_count) - 1) AS run
RETURN {
  group: n.number,
  start_s: n.capture_start_s[run],
  count: n.capture_count[run],
  interval_s: n.capture_interval_s[run]
} AS row
