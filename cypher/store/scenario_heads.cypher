MATCH (s:OecScenario)
RETURN {scenario_id: s.id, scenario: s.name, plans: COUNT { (:OecPlan {scenario: s.id}) }} AS row
ORDER BY s.stored_at DESC
