// Whose memory gets fullest, and when?
// $plan: The plan's id. Default: latest
// $limit: The most rows to show. Default: 10
MATCH (p:OecPlan {id: $plan})
MATCH (u:OecUsage {plan: p.id})
USING INDEX u:OecUsage(plan)
WHERE u.resource = 'memory' AND u.used_mb > 0
WITH u ORDER BY u.utilisation DESC, u.used_mb DESC, u.cycle
WITH u.name AS satellite, head(collect(u)) AS peak
RETURN satellite, peak.cycle AS cycle, round(peak.used_mb, 3) AS used_mb, peak.capacity_mb AS capacity_mb,
  round(100 * peak.utilisation, 2) AS used_pct
ORDER BY peak.utilisation DESC, used_mb DESC, satellite
LIMIT $limit
