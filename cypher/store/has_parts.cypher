// Whether a node, a satellite or a station of the scenario is there, even if its head is not.
RETURN EXISTS { MATCH (n:OecNode {scenario: $id}) USING INDEX n:OecNode(scenario, key) WHERE n.key >= 0 }
  OR EXISTS { MATCH (n:OecSatellite|OecStation {scenario: $id}) } AS found
