// Which services were rejected, and why?
// $plan: The plan's id. Default: latest
MATCH (p:OecPlan {id: $plan})
MATCH (r:OecRejection {plan: p.id})
USING INDEX r:OecRejection(plan)
RETURN r.source AS source, r.cycle AS cycle, r.count AS services,
  r.first_service AS first_service, r.last_service AS last_service, r.cause AS cause
ORDER BY first_service
