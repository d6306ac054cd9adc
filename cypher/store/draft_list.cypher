MATCH (d:OecDraft)
RETURN d.id AS id,
       EXISTS { (:OecScenario {id: d.id}) } OR EXISTS { (:OecPlan {id: d.id}) } AS published
