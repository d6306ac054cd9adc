// Which path does one service take?
// $plan: The plan's id. Default: latest
// $service: The service's number, from 0.
MATCH (p:OecPlan {id: $plan})
MATCH (r:OecRoute {plan: p.id})
USING INDEX r:OecRoute(plan)
WHERE r.first_service <= $service <= r.last_service
MATCH (r)-[:STARTS_AT]->(start)
WITH r, start LIMIT 1
MATCH path = (start)-[:STEP* {plan: r.plan, route: r.number}]->(last)
// A route meets a node twice if it wraps or runs two stages there, so its steps must also come in order.
WHERE last.name = 'ground' AND last.layer = 'processed'
  AND [step IN relationships(path) | step.number] = range(0, length(path) - 1)
RETURN path
