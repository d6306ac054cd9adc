// The service asked for, or else a delivered one with about four hops, whose path fits the page.
MATCH (p:OecPlan {id: $plan})
OPTIONAL MATCH (r:OecRoute {plan: $plan})
WHERE $service IS NULL OR r.first_service <= $service <= r.last_service
RETURN p.services AS services, coalesce($service, r.first_service) AS service, r IS NOT NULL AS delivered
ORDER BY abs(r.hops - 4), r.number LIMIT 1
