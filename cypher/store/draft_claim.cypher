// A new token shuts out any batch of an earlier writer that is still on its way.
MERGE (d:OecDraft {id: $id})
SET d.token = $token, d.batches = 0
