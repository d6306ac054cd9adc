// Who processes whose images?
// $plan: The plan's id. Default: latest
MATCH (p:OecPlan {id: $plan})
MATCH (r:OecRoute {plan: p.id})
USING INDEX r:OecRoute(plan)
WITH r.source AS source, r.processed_by AS processed_by, sum(r.count) AS services
RETURN source, processed_by, services
ORDER BY services DESC, source, processed_by
