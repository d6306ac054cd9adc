UNWIND $rows AS row
CREATE (n:$($label) {plan: $id})
SET n += row
