// Which resources are most worth enlarging?
// $plan: The plan's id. Default: latest
// $limit: The most rows to show. Default: 10
// Where they apply: station, fall_per_pct, figure
MATCH (p:OecPlan {id: $plan})
MATCH (u:OecUsage {plan: p.id})
USING INDEX u:OecUsage(plan)
WHERE u.price > 0
// Prices per joule, Mb and second do not compare, so the rank is by what 1% more capacity gains.
// That is raw Mb under the objective `saving`, and otherwise a fall in the objective's figure.
WITH u, u.price * coalesce(u.earned_j, u.capacity_j, u.capacity_mb, u.capacity_s) / 100 AS gain,
  {latency: 'latency_s', cost: 'cost', carbon: 'carbon_kg'}[coalesce(p.objective, 'saving')] AS figure
WHERE gain IS NOT NULL
RETURN u.resource AS resource, CASE WHEN u.resource <> 'antenna' THEN u.name END AS satellite, u.to AS to,
  u.cycle AS cycle, CASE WHEN figure IS NULL THEN round(u.price, 6) ELSE u.price END AS price,
  CASE u.resource WHEN 'energy' THEN 'J' WHEN 'radio' THEN 's' WHEN 'antenna' THEN 's' ELSE 'Mb' END AS per,
  CASE WHEN figure IS NULL THEN round(gain, 3) END AS mb_per_pct, u.station AS station,
  CASE WHEN figure IS NOT NULL THEN round(gain, CASE figure WHEN 'carbon_kg' THEN 9 ELSE 6 END) END AS fall_per_pct, figure
ORDER BY mb_per_pct DESC, fall_per_pct DESC, price DESC, cycle, satellite, resource, to, station
LIMIT $limit
