MATCH (r:OecRejection {plan: $plan})
WHERE r.first_service <= $service <= r.last_service
RETURN r.cause AS cause
