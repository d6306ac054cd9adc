MATCH (p:OecPlan)
WHERE p.id STARTS WITH $prefix
RETURN p.id AS id
ORDER BY p.id = $prefix DESC, p.stored_at DESC
LIMIT 5
