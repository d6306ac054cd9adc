MATCH (p:OecPlan)
RETURN properties(p) AS row
ORDER BY p.stored_at DESC
