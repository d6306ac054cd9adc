// Which services were rejected, and why?
// $plan: The plan's id. Default: latest
// Where they apply: product, region
MATCH (p:OecPlan {id: $plan})
MATCH (r:OecRejection {plan: p.id})
USING INDEX r:OecRejection(plan)
MATCH (g:OecGroup {scenario: p.scenario, number: r.group})
USING INDEX g:OecGroup(scenario, number)
RETURN r.source AS source, r.cycle AS cycle, r.count AS services,
  r.first_service AS first_service, r.last_service AS last_service, r.cause AS cause,
  r.product AS product, nullIf(g.region, '') AS region
ORDER BY first_service
