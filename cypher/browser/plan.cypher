MATCH (p:OecPlan {id: $plan})
RETURN p.id AS plan, p.services AS services, p.delivered AS delivered, p.rejected AS rejected
