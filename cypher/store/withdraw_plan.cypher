MATCH (p:OecPlan {id: $id})
DETACH DELETE p
