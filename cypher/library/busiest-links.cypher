// Which links carry the most data?
// $plan: The plan's id. Default: latest
// $limit: The most rows to show. Default: 10
// Where they apply: station
MATCH (p:OecPlan {id: $plan})
MATCH (u:OecUsage {plan: p.id})
USING INDEX u:OecUsage(plan)
WHERE u.resource = 'link' AND u.used_mb > 0
WITH u ORDER BY u.utilisation DESC, u.cycle
WITH u.name AS from, u.to AS to, u.station AS station,
  sum(u.used_mb) AS used_mb, count(u) AS cycles, head(collect(u)) AS peak
RETURN from, to, round(used_mb, 3) AS used_mb, cycles,
  round(100 * peak.utilisation, 2) AS peak_pct, peak.cycle AS peak_cycle, station
ORDER BY used_mb DESC, from, to, station
LIMIT $limit
