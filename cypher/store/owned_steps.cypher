MATCH (:OecNode)-[s:STEP {plan: $id}]->(:OecNode)
RETURN elementId(s) AS element
