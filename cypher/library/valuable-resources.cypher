// Which resources are most worth enlarging?
// $plan: The plan's id. Default: latest
// $limit: The most rows to show. Default: 10
MATCH (p:OecPlan {id: $plan})
MATCH (u:OecUsage {plan: p.id})
USING INDEX u:OecUsage(plan)
WHERE u.price > 0
// Prices per joule and per Mb do not compare, so the rank is by the raw Mb gained from 1% more capacity.
WITH u, u.price * coalesce(u.earned_j, u.capacity_j, u.capacity_mb) / 100 AS gain_mb
RETURN u.resource AS resource, u.name AS satellite, u.to AS to, u.cycle AS cycle, round(u.price, 6) AS price,
  CASE u.resource WHEN 'energy' THEN 'J' ELSE 'Mb' END AS per, round(gain_mb, 3) AS mb_per_pct
ORDER BY mb_per_pct DESC, price DESC, cycle, satellite, resource, to
LIMIT $limit
