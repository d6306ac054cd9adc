MATCH (r:OecRejection {plan: $plan}) WHERE r.first_service <= $service <= r.last_service
RETURN r.source AS satellite, r.cycle AS cycle, r.cause AS cause
