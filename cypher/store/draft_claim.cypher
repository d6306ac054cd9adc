// A new token shuts out any batch of an earlier writer that is still on its way. An older release's draft has no lane.
OPTIONAL MATCH (old:OecDraft {id: $id})
SET old.token = $token, old.batches = 0
WITH count(old) AS drafts
UNWIND range(0, $lanes - 1) AS lane
MERGE (d:OecDraft {id: $id, lane: lane})
SET d.token = $token, d.batches = 0
