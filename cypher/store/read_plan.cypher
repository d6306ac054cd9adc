MATCH (p:OecPlan {id: $id})
RETURN properties(p) AS row
