MATCH (d:OecDraft {id: $id, token: $token})
DETACH DELETE d
