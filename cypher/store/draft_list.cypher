MATCH (d:OecDraft)
WITH DISTINCT d.id AS id
RETURN id,
       EXISTS { (:OecScenario {id: id}) } OR EXISTS { (:OecPlan {id: id}) } AS published
