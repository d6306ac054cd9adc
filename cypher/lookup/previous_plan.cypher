MATCH (p:OecPlan {id: $plan}), (earlier:OecPlan)
WHERE earlier.stored_at < p.stored_at
RETURN earlier.id AS id
ORDER BY earlier.stored_at DESC
LIMIT 1
