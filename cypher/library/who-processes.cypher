// Who processes whose images?
// $plan: The plan's id. Default: latest
// Where they apply: product, stage
MATCH (p:OecPlan {id: $plan})
MATCH (r:OecRoute {plan: p.id})
USING INDEX r:OecRoute(plan)
WITH r, coalesce(r.processors, [r.processed_by]) AS processors
UNWIND range(0, size(processors) - 1) AS place
RETURN r.source AS source, processors[place] AS processed_by, sum(r.count) AS services,
  r.product AS product, r.stages[place] AS stage
ORDER BY services DESC, source, processed_by, product, stage
