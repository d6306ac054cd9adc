MATCH (r:OecRoute {plan: $id})
RETURN [r.group, r.count, r.step_cycles, r.step_nodes, r.step_targets, r.station_number, r.skipped,
  r.step_starts_s, r.step_ends_s, r.step_stations, r.step_cores] AS row
ORDER BY r.number
